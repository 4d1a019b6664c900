// Every string of `doc` is shown as text: nothing here evaluates it.
#let doc = json(bytes(sys.inputs.document))
#let navy = rgb("#123a5a")
#let grey = rgb("#55616b")

#set document(title: doc.title)
#set page(
  paper: "us-letter",
  margin: (x: 20mm, y: 18mm),
  header: context if doc.banner != "" and here().page() > 1 {
    text(9pt, fill: rgb("#d55e00"), weight: "bold", doc.banner)
  },
  footer: context text(8pt, fill: grey)[#doc.subtitle #h(1fr) #here().page() of #counter(page).final().first()],
)
#set text(font: "Libertinus Serif", size: 10.5pt)
#show heading: set text(fill: navy)
#show heading.where(level: 1): it => block(
  above: 18pt, below: 9pt, width: 100%, sticky: true, stroke: (top: 1pt + navy), inset: (top: 7pt),
  text(14pt, it.body),
)
#show heading.where(level: 2): it => block(above: 11pt, below: 6pt, sticky: true, text(11.5pt, it.body))
#set par(spacing: 9pt)

#let toned(tone, body) = if tone == "small" {
  text(9pt, fill: grey, body)
} else if tone == "alert" {
  block(width: 100%, fill: rgb("#fdeee2"), stroke: (left: 3pt + rgb("#d55e00")), inset: 7pt, above: 6pt, below: 6pt, strong(body))
} else if tone == "equation" {
  align(center, emph(body))
} else if tone == "conclusion" {
  block(width: 100%, fill: rgb("#eaf2f8"), stroke: (left: 3pt + navy), inset: 7pt, text(10pt, body))
} else if tone == "verdict" {
  text(9.5pt, body)
} else {
  body
}

#let data-table(part) = block(breakable: part.rows.len() > 14 or part.rows.flatten().join("").len() > 1500, above: 12pt, below: 12pt, {
  set text(size: 9pt)
  block(sticky: true, below: 5pt, strong(part.caption))
  // Columns share the width by their longest text, and very long text wraps.
  let shares = part.header.enumerate().map(((x, title)) => {
    let longest = calc.max(..(..part.rows.map(row => row.at(x)), ..title.split(" ")).map(cell => cell.clusters().len()))
    (calc.min(longest, 70) + 3) * 1fr
  })
  table(
    columns: shares,
    align: (x, y) => (if part.right.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    // Words that follow a number stand clear of it.
    inset: (x, y) => (left: if x > 0 and part.right.at(x - 1) and not part.right.at(x) { 11pt } else { 4.5pt }, right: 4.5pt, y: 3.2pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.5pt } else { 0.3pt + rgb("#dfe3e6") }),
    fill: (x, y) => if (y - 1, x) in part.marked { rgb("#fbd9bf") },
    table.header(table.hline(stroke: 0.9pt), ..part.header.map(strong)),
    ..part.rows.flatten(),
    table.hline(stroke: 0.9pt),
  )
})

#block(below: 9pt, text(19pt, weight: "bold", fill: navy, doc.title))
#toned("small", doc.subtitle)
#if doc.banner != "" { toned("alert", doc.banner) }

#for part in doc.blocks {
  if part.kind == "heading" {
    heading(level: part.level - 1, part.text)
  } else if part.kind == "paragraph" {
    block(width: 100%, sticky: part.tone == "lead", toned(part.tone, part.text))
  } else if part.kind == "bullets" {
    toned(part.tone, list(..part.lines))
  } else if part.kind == "table" {
    data-table(part)
  } else if part.kind == "break" {
    // A summary that has run over is not followed by a nearly blank page.
    // It asks a mark, since its own page moves with the break and the layout would never settle.
    [#block(height: 0pt, above: 0pt, below: 0pt)<summary-end>]
    context if locate(<summary-end>).page() == 1 { pagebreak(weak: true) }
  } else {
    block(breakable: false, above: 12pt, below: 12pt, grid(
      columns: part.figures.map(_ => 1fr),
      column-gutter: 14pt,
      row-gutter: 5pt,
      ..part.figures.map(one => image(bytes(one.svg), format: "svg", width: 100%)),
      ..part.figures.map(one => toned("small", one.caption)),
    ))
  }
}
