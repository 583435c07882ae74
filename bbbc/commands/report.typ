// How the report looks. report.py appends the notebooks, and calls the last four functions.
#set document(date: none)
#set page(paper: "a4", margin: (x: 2.3cm, top: 2cm, bottom: 2.2cm), numbering: "1")
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
#set par(justify: true, leading: 0.56em, spacing: 0.95em)
#set heading(numbering: "1.1")
#show heading.where(level: 1): set text(13pt)
#show heading.where(level: 2): set text(11pt)
#show heading: set block(above: 1.4em, below: 0.8em)
#show raw: set text(size: 8.3pt)
#show quote: it => block(inset: (left: 8pt, y: 3pt), stroke: (left: 1.5pt + luma(140)), it.body)

// Tables have three rules, as booktabs draws them.
#set table(stroke: none, inset: (x: 4pt, y: 2.4pt))
#set table.hline(stroke: 0.4pt)

// A heading's words, or none if it holds more than plain text.
#let words(body) = {
  if body.func() == text { body.text }
  else if body == [ ] { " " }
  else if body.func() == table.cell and body.fields().len() == 1 { words(body.body) }
  else if body.has("children") and body.children.all(it => words(it) != none) {
    body.children.map(words).join()
  }
}

// Neighbouring headings that begin with the same word share it, in a row above them.
#let grouped(headings) = {
  let groups = ()
  for cell in headings {
    let (first, ..rest) = if words(cell) == none { (none,) } else { words(cell).split(" ") }
    if first == none or groups == () or groups.last().first() != first { groups.push((first, ())) }
    groups.last().last().push((whole: cell, rest: rest.join(" ", default: "")))
  }
  if groups.len() == headings.len() { return headings }
  let (upper, lower) = ((), ())
  for (first, members) in groups {
    if members.len() == 1 {
      upper.push([])
      lower.push(members.first().whole)
    } else {
      upper.push(table.cell(colspan: members.len(), align: center, stroke: (bottom: 0.3pt), first))
      lower += members.map(member => member.rest)
    }
  }
  upper + lower
}

#show figure.where(kind: table): set block(breakable: true)
#show table: it => {
  let (header, ..rows) = it.children
  if header.func() != table.header { return it }
  let headings = header.children
  if headings.len() == it.columns.len() { headings = grouped(headings) }
  let count = it.columns.len()
  set par(justify: false)
  let size = if count > 10 { 6.8pt } else if count == 10 { 8pt } else { 9pt }
  set text(size: size, hyphenate: false)
  set table(inset: (x: if count > 10 { 1.2pt } else { 4pt }, y: 1.7pt)) if count >= 10
  let plain = table(columns: it.columns, column-gutter: 2.5pt, align: it.align, ..headings, ..rows)
  block(stroke: (y: 0.7pt), inset: (y: 1pt), plain)
}

// Pandoc's name for a line of dashes.
#let horizontalrule = line(length: 100%, stroke: 0.4pt)

#let legend(label, caption) = text(9pt, pad(x: 0.5cm, align(center, box(align(left)[*#label.* #caption]))))

// A figure or a table stays between the question that it answers and the finding that it supports.
#let whole(body) = context {
  let too-long = measure(body, width: 16.4cm).height > 25.5cm // the page within its margins
  block(breakable: too-long, width: 100%, above: 1.2em, below: 1.3em, body)
}

// Each affiliation is given once, and numbered unless all the authors share it.
#let byline(names: (), affiliations: (), links: ()) = {
  let places = affiliations.filter(it => it != "").dedup()
  let mark(place) = if place != "" and affiliations.dedup().len() > 1 {
    super(str(places.position(it => it == place) + 1))
  }
  set par(justify: false)
  par(names.zip(affiliations).map(((name, place)) => box[#name#mark(place)]).join(", "))
  let lines = places.map(place => [#mark(place)#place]) + links.map(link)
  par(text(9pt, lines.join(linebreak())))
}

#let opening(title, abstract) = {
  let credits = json(bytes(sys.inputs.byline))
  set document(title: title, author: credits.names)
  align(center, text(17pt, weight: "bold", par(justify: false, title)))
  align(center, byline(..credits))
  pad(x: 1cm, y: 0.4cm, text(9.8pt)[#align(center)[*Abstract*] #abstract])
}

#let captioned-figure(label, name, caption, _) = whole({
  align(center, image("figures/" + name + ".pdf"))
  v(-0.4em)
  legend(label, caption)
})

#let captioned-table(label, _, caption, rows) = whole({
  legend(label, caption)
  v(-0.2em)
  rows
})

#let appendix(body) = {
  counter(heading).update(0)
  set heading(numbering: (..n) => [Appendix #numbering("I", ..n).])
  body
}
