// The first screen comes first, and the browser may paint between the steps.

const steps = [];
if (rowCount) {
  steps.push(showHero, startTable, () => onPicks(showPickBar), () => onPicks(showSideBySide));
  steps.push(startScatter, () => onPicks(showPickedPictures), startParallel);
}
if (data.heatMaps) steps.splice(1, 0, startHeatMaps);
document.querySelectorAll("[data-figure]").forEach((card) => steps.push(() => startFigure(card)));
steps.push(() => document.body.setAttribute("data-ready", ""));
steps.forEach((step) => setTimeout(step));
requestAnimationFrame(tick);
