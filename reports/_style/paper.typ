// The house style of the PDF. typst.lua calls these functions.

#let anchor = metadata(none)
#let horizontalrule = line(length: 100%, stroke: 0.4pt)
#let divider() = horizontalrule
#let alert = rgb("#a4341a")

#let paper(
  title: "", authors: "", affiliations: "", date: "", number: "", group: "", notice: "", logo: "", size: "a4", body,
) = {
  set document(title: title, author: if authors == "" { () } else { authors }, date: none)
  set text(font: ("STIXGeneral", "STIX Two Math", "DejaVu Sans"), size: 10.5pt, lang: "en", region: "GB")
  let page-width = if size == "a4" { 21cm } else { 8.5in }
  set page(
    paper: size,
    margin: (x: (page-width - 16.5cm) / 2, top: 2.4cm, bottom: 2.2cm),
    header: {
      set text(size: 8.5pt)
      set par(justify: false)
      let flag = if notice != "" { text(fill: alert, weight: "bold", notice) }
      grid(
        columns: (1fr, auto), inset: (bottom: 4pt), stroke: (bottom: 0.4pt), align: bottom,
        (if group != "" { group }, flag).filter(part => part != none).join(h(1.5em)), number,
      )
    },
    footer: context align(center, text(size: 8.5pt, counter(page).display("1 / 1", both: true))),
  )
  set par(justify: true, leading: 0.6em, spacing: 0.95em)
  set list(indent: 0.8em)
  set enum(indent: 0.8em)
  show math.equation: set text(font: "STIX Two Math")
  show raw: set text(font: "DejaVu Sans Mono", size: 1.02em)
  show link: set text(fill: rgb("#0b4577"))
  show heading: set block(above: 1.5em, below: 0.8em)
  show heading: set par(justify: false)
  show heading: set text(size: 10.5pt)
  show heading.where(level: 1): set text(size: 12.5pt)
  show heading.where(level: 3): set text(weight: "regular", style: "italic")
  align(center, {
    set par(justify: false)
    if logo != "" { block(image(logo, height: 1.6cm, alt: "Logo")) }
    show std.title: set text(size: 17pt, weight: "bold", hyphenate: false)
    block(above: 1.2em, below: 1.3em, std.title(title))
    if authors != "" { block(text(size: 11.5pt, authors)) }
    if affiliations != "" { block(text(size: 9.5pt, emph(affiliations))) }
    if date != "" { block(date) }
  })
  body
}

#let abstract(body) = block(above: 1.6em, below: 1.6em, inset: (x: 1.1cm), {
  set text(size: 9.8pt)
  block(sticky: true, width: 100%, align(center, strong[Abstract]))
  body
})

// Only a long paper has one. It cannot make the paper shorter, so the choice is stable.
#let contents() = context if counter(page).final().first() >= 8 {
  set text(size: 9.3pt)
  set par(justify: false, leading: 0.45em)
  let entries = query(heading.where(level: 1).or(heading.where(level: 2)))
  let deepest = if entries.len() > 30 { 1 } else { 2 }
  let whole = outline(title: none, depth: deepest, indent: 1em)
  let height = measure(block(width: 7.9cm, whole)).height / 2 + 1.5em
  block(above: 1.2em, below: 0.4em, breakable: false, width: 100%, {
    block(below: 0.7em, strong[Contents])
    block(height: height, columns(2, gutter: 0.7cm, whole))
  })
}

#let spoken(words, body) = {
  set math.equation(alt: words)
  body
}
#let lead-in(body) = block(sticky: true, width: 100%, body)
#let callout(body) = block(width: 100%, inset: 8pt, fill: luma(246), stroke: (left: 2pt + alert), body)
#let broken-claim(body) = highlight(fill: rgb("#ffe1d6"), body)
#let landscape(body) = page(flipped: true, body)

#let references(body) = {
  set text(size: 9.5pt)
  set par(hanging-indent: 1.5em, spacing: 0.7em, justify: false)
  body
}

#let caption-text(body) = block(width: 100%, align(left, text(size: 9.3pt, body)))

#let paper-equation(number, place, body) = block(width: 100%, breakable: false, grid(
  columns: (1fr, 2.6em), align: (center + horizon, right + horizon),
  // An equation that is too long for the line is scaled down to fit it.
  layout(room => {
    let factor = calc.min(1, room.width / measure(body).width)
    if factor < 1 { scale(factor * 100%, reflow: true, box(width: room.width / factor, body)) } else { body }
  }),
  [#place#("(" + number + ")")],
))

// A figure floats to the foot of the first page with room for it. Floats at both head and foot would lose their order.
#let paper-figure(target, picture, caption, floats: true) = {
  let body = block(breakable: false, width: 100%, above: 1.4em, below: 1.5em, {
    target
    align(center, picture)
    v(-0.3em)
    caption-text(caption)
  })
  if floats { place(bottom, float: true, clearance: 1.8em, body) } else { body }
}

#let row-heading(span, body) = table.header(level: 2, table.cell(
  colspan: span, align: left, inset: (top: 0.65em), strong(body),
))

#let paper-table(
  caption: [], name: "", note: none, size: 9pt, widths: (), aligns: (), air: 0pt, groups: (), heads: (), ..cells,
) = {
  // Text that follows a column of numbers has its spare width before it, or the two would run together.
  let inset(column, _) = {
    let follows = column > 0 and aligns.at(column) == left and aligns.at(column - 1) == right
    (left: 0.45em + if follows { air } else { 0pt }, right: 0.45em, y: 0.3em)
  }
  let spanning = groups.map(((span, named, body)) => table.cell(
    colspan: span, align: center + bottom, inset: (bottom: 0pt),
    if named { block(width: 100%, inset: (bottom: 0.3em), stroke: (bottom: 0.3pt), body) },
  ))
  // The heads are repeated on each page, and on all but the first they say so.
  let continued(start) = context if here().page() > start.page() and name != "" {
    place(top + left, dy: -1.2em, box(width: 10cm, align(left, text(size: 9.3pt)[*#name, continued.*])))
  }
  // In a table that may run on, the note is its foot on every page, and so is never alone on one.
  let body(start, runs-on: false) = {
    let small = text(size: 8.3pt, note)
    let last = if runs-on and note != none {
      (table.footer(table.cell(colspan: widths.len(), align: left, inset: (x: 0pt, top: 0.7em), small)),)
    }
    block(sticky: true, below: 0.7em, caption-text(caption))
    set text(size: size, hyphenate: false)
    set par(justify: false, leading: 0.45em)
    align(center, table(
      columns: widths, align: (column, row) => aligns.at(column), stroke: none, inset: inset,
      table.header(
        table.cell(colspan: widths.len(), inset: 0pt, continued(start)),
        table.hline(stroke: 0.8pt),
        ..spanning,
        ..heads.enumerate().map(((n, head)) => table.cell(align: aligns.at(n) + bottom, inset: (y: 0.45em), head)),
        table.hline(stroke: 0.4pt),
      ),
      ..cells,
      table.hline(stroke: 0.8pt),
      ..last,
    ))
    if note != none and not runs-on { block(above: 0.7em, small) }
  }
  // A short table stays on one page. A long one runs on, with its heads repeated.
  context {
    let short = measure(block(width: calc.max(widths.sum(), 16.5cm), body(here()))).height < 8cm
    block(breakable: not short, width: 100%, above: 1.4em, below: 1.5em, body(here(), runs-on: not short))
  }
}

$body$
