"""One module per public function; each joins the layers beneath it."""
