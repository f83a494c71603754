# `quarto render` and `quarto preview` build the papers into output/. The papers' own formats are fishpapers' affair.
project:
  type: default
  output-dir: output
  render: [index.qmd]
  post-render: _fishpapers.lua
