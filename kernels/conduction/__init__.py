"""Steady heat conduction in two dimensions, by quadratic finite elements on a graded rectangular grid.

A section is laid out on the lines of its own edges (`layout`). Its corners set the cell sizes (`corners`), which
grade the grid (`grading`). Its cells become elements (`assembly`) and surfaces (`mesh`), which are condensed in
`tiles` and solved directly (`dissection`).

Lengths are in mm. The unknown is the deficit: 0 at the warmest air and 1 at the coldest.
"""
