// Lays out the document that pdf.py passes as JSON. Strings are only ever placed, never evaluated.

#let data = json(bytes(sys.inputs.document))
#let ink = rgb("1f4e79")
#let tint = rgb("dce8f4")
#let alarm = rgb("b00000")

#set document(title: data.parts.first().title)
#set text(font: "Libertinus Serif", size: 10pt, lang: data.lang, hyphenate: false, ligatures: false)
#set par(leading: 0.5em, spacing: 0.7em)
// The font's own subscripts lack Cyrillic, and a mixture would look uneven.
#set sub(typographic: false, size: 0.72em, baseline: 0.2em)

// A string, or ordinary text and subscripts by turns.
#let rich(value) = if type(value) == str { value } else {
  for (at, span) in value.enumerate() { if calc.odd(at) { sub(span) } else { span } }
}

// A word that is wider than its place may break anywhere, instead of running over the edge.
#let wrapped(value) = if type(value) != str or value.len() < 12 { rich(value) } else {
  layout(room => {
    show regex("\S{12,}"): word => context {
      let letters = word.text.clusters()
      if measure(letters.map(box).join()).width > room.width { letters.map(box).join() } else { word }
    }
    value
  })
}

#let paragraph(item) = block(width: 100%, text(weight: if item.strong { "bold" } else { "regular" }, wrapped(item.text)))

#let fields(item, gap: 2.5pt) = {
  let paired = item.lines.any(line => line.len() > 1)
  let cells = for line in item.lines {
    for (label, value) in line {
      let span = if paired and line.len() == 1 { 3 } else { 1 }
      (rich(label), grid.cell(colspan: span, stroke: (bottom: 0.4pt + luma(110)), wrapped(value)))
    }
  }
  grid(
    columns: if paired { (auto, 1fr, auto, 1fr) } else { (auto, 1fr) },
    inset: (x, y) => (top: gap, bottom: 3pt, left: if x == 2 { 12pt } else { 0pt }, right: 5pt),
    align: bottom,
    ..cells,
  )
}

#let table-cell(item, row, column, value) = {
  if column in item.prose { return wrapped(value) }
  if column == item.bars {
    let bar = rect(width: item.shares.at(row) * 1%, height: 0.7em, fill: ink.lighten(35%))
    return grid(columns: (3em, 1fr), gutter: 4pt, align: (right, left), value, bar)
  }
  if row in item.struck and column > 0 { strike(stroke: 0.3pt, rich(value)) } else { rich(value) }
}

#let heads-shown = counter("heads")

#let form-table(item, close: false) = {
  let count = item.heads.len()
  let head-rows = if item.numbers == () { 2 } else { 3 }
  let caption = table.cell(colspan: count, stroke: none, align: left, inset: (x: 0pt, top: 0pt, bottom: if close { 3pt } else { 5pt }),
    text(size: 10pt, if close { rich(item.caption) } else { heads-shown.step() + context if heads-shown.get().first() > 1 { item.continued } else { rich(item.caption) } }))
  heads-shown.update(0)
  set text(size: item.size * 1pt)
  // The caption is part of the head, so that it is repeated with it and never left behind.
  block(above: if close { 8pt } else { 11pt }, below: 9pt, width: item.width * 1%, breakable: item.breakable, table(
    columns: item.widths.map(width => width * 1fr),
    stroke: 0.4pt,
    inset: (x, y) => (x: if x in item.prose { 4pt } else { 1.5pt }, y: if close { 2.5pt } else if y == 1 { 4.5pt } else { 3pt }),
    align: (x, y) => horizon + if y >= head-rows and x in item.prose { left } else { center },
    fill: (x, y) => if y == 1 { luma(243) } else if y - head-rows in item.struck { luma(228) },
    table.header(caption, ..item.heads.map(rich), ..item.numbers.map(text.with(size: 0.85em))),
    ..for (row, cells) in item.rows.enumerate() {
      cells.enumerate().map(((column, value)) => table.cell(breakable: false, table-cell(item, row, column, value)))
    },
  ))
}

#let rules = (
  limit: (paint: alarm, thickness: 0.9pt, dash: "dashed"),
  tolerance: (paint: rgb("b07000"), thickness: 0.9pt, dash: "dash-dotted"),
  bound: (paint: ink, thickness: 1pt, dash: "dotted"),
  centre: (paint: luma(70), thickness: 0.7pt),
)

#let markers = (
  ..rules.pairs().map(((style, rule)) => (style, pad(bottom: 2.5pt, line(length: 18pt, stroke: rule)))).to-dict(),
  runs: circle(radius: 1.7pt, stroke: 0.5pt),
  means: square(size: 4.6pt, fill: ink),
  struck: text(fill: alarm, size: 13pt, top-edge: "bounds", bottom-edge: "bounds", "×"),
  flagged: circle(radius: 4.5pt, stroke: 1pt + alarm),
  band: rect(width: 14pt, height: 6pt, fill: tint, stroke: 0.5pt + ink),
)

#let plot(item) = block(breakable: false, above: 12pt, width: 100%, {
  let (width, height) = (225mm, if item.tall { 68mm } else { 47mm })
  let at((x, y)) = (x * width, (1 - y) * height)
  let put(point, body, side: center) = {
    let (x, y) = at(point)
    place(dx: x - 40pt, dy: y - 10pt, box(width: if side == right { 36pt } else { 80pt }, height: 20pt, align(side + horizon, box(body))))
  }
  set text(size: 9pt)
  pad(left: 8mm, bottom: 2pt, rich(item.y.label))
  pad(left: 24mm, bottom: 13pt, box(width: width, height: height, stroke: 0.5pt, {
    for band in item.series.filter(one => one.style == "band") {
      place(curve(fill: tint, stroke: 0.5pt + ink, curve.move(at(band.points.first())),
        ..band.points.slice(1).map(point => curve.line(at(point)))))
    }
    for (index, tick) in item.x.ticks.enumerate() {
      let x = index / (item.x.ticks.len() - 1)
      place(line(start: at((x, 0)), end: at((x, 1)), stroke: 0.2pt + luma(150)))
      put((x, -0.06), tick)
    }
    for (index, tick) in item.y.ticks.enumerate() {
      let y = index / (item.y.ticks.len() - 1)
      place(line(start: at((0, y)), end: at((1, y)), stroke: 0.2pt + luma(150)))
      put((0, y), box(width: 60pt, tick), side: right)
    }
    put((1.045, 0), rich(item.x.label))
    for one in item.series.filter(one => one.style in rules) {
      place(line(start: at(one.points.first()), end: at(one.points.last()), stroke: rules.at(one.style)))
    }
    for one in item.series.filter(one => one.style != "band" and one.style not in rules) {
      if one.style == "means" {
        for (from, to) in one.points.windows(2) { place(line(start: at(from), end: at(to), stroke: 0.6pt + ink)) }
      }
      for point in one.points { put(point, markers.at(one.style)) }
    }
  }))
  align(center, item.series.dedup(key: one => one.name).map(one => box(box(markers.at(one.style)) + h(4pt) + rich(one.name))).join(h(18pt)))
  align(center, text(size: 10pt, rich(item.caption)))
})

#let draw = (
  heading: item => block(sticky: true, above: 13pt, below: 7pt, strong(wrapped(item.text))),
  paragraph: paragraph,
  fields: fields,
  table: form-table,
  plot: plot,
)

// A long list of reasons may run over pages, but the signature is never alone on one.
#let closing(item) = block(breakable: item.conclusion.len() > 6, above: 13pt, {
  for one in item.lead { draw.at(one.kind)(one) }
  for (at, one) in item.conclusion.enumerate() {
    block(sticky: at in (0, item.conclusion.len() - 1), above: if at == 0 { 14pt } else { auto }, paragraph(one))
  }
  block(breakable: false, fields(item.signature, gap: 13pt))
})

// As large as fits. What would not fit at the least legible size runs on to another page, and is never cut.
#let on-one-page(body) = layout(room => {
  let sized(part) = block(width: room.width / part, body)
  let part = range(100, 48, step: -4).map(it => it / 100).find(it => measure(sized(it)).height * it <= room.height)
  if part == none { body } else { scale(part * 100%, origin: top + left, reflow: true, box(sized(part))) }
})

#for part in data.parts {
  set page(
    paper: "a4",
    flipped: not part.upright,
    margin: (x: if part.upright { 18mm } else { 12mm }, top: calc.max(20mm, 11mm + part.marks.len() * 4.5mm), bottom: 15mm),
    header: align(center, text(fill: alarm, weight: "bold", size: 9.5pt, part.marks.join(linebreak()))),
    header-ascent: 4mm,
    footer: context {
      let number = data.page_label.replace("{page}", str(here().page())).replace("{pages}", str(counter(page).final().first()))
      let letters = part.title.clusters()
      set text(size: 8.5pt)
      (if letters.len() > 80 { letters.slice(0, 80).join() + "…" } else { letters.join() }) + h(1fr) + number
    },
  )
  let titles = align(center, {
    block(text(size: 13pt, weight: "bold", wrapped(part.title)))
    block(below: 10pt, wrapped(part.subtitle))
  })
  // An upright page has room to write between its lines.
  let drawn = draw + if part.upright { (fields: fields.with(gap: 7pt)) } else { (:) }
  if part.one_page {
    let drawn = draw + (table: form-table.with(close: true))
    on-one-page(titles + for item in part.blocks { drawn.at(item.kind, default: closing)(item) })
  } else {
    titles
    for item in part.blocks { drawn.at(item.kind, default: closing)(item) }
  }
}
