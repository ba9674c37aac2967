#set document(title: sys.inputs.title, date: none)
#set page(paper: "a4", margin: 2.2cm, numbering: "1 / 1")
#set text(size: 10.5pt, lang: "en")
#set smartquote(enabled: false)
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 1): set text(size: 18pt)
#show raw: set text(size: 8pt)
#show quote.where(block: true): it => block(
  width: 100%, inset: 8pt, fill: rgb("#fff8e8"), stroke: (left: 3pt + rgb("#e69f00")), it.body,
)
// A word that is longer than any real one may break anywhere, and so stays on the page.
#show regex("[\\p{Latin}\\p{Cyrillic}\\p{Greek}\\d_]{28,}"): it => it.text.clusters().map(box).join()
#set image(width: 92%)
// A picture stays on the page of its caption.
#show box: it => if it.body != none and it.body.func() == image {
  block(sticky: true, width: 100%, align(center, it.body))
} else { it }
#set table(inset: 4.5pt, stroke: (_, row) => (bottom: if row == 0 { 0.8pt } else { 0.3pt + luma(200) }))
#show table: set text(size: 9pt)
#show table.cell.where(y: 0): strong
#show figure: set block(breakable: true)
#let horizontalrule = line(length: 100%, stroke: 0.3pt)

