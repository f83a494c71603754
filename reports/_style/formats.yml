# The house style's formats. This is the _quarto.yml of the folder in which either renderer sets a paper.
project:
  type: default
  render: [paper.qmd]

from: markdown-raw_tex
wrap: none
filters:
  - at: pre-ast
    path: reports/_style/paper.lua

format:
  typst:
    template: reports/_style/paper.typ
    font-paths: [_fonts]
    syntax-highlighting: none  # the template defines none of the functions that coloured code calls
  html:
    template: reports/_style/paper.html
    html-math-method: mathml
    html-table-processing: none
    minimal: true
    theme: none
    code-copy: false
    section-divs: false
  docx:
    reference-doc: reference.docx
