"""Text in any script, and the PDF file that holds it. It knows no trip and no layout.

In: plain text, and each page's drawing operators. Out: a file whose bytes depend only on those and on the
machine's fonts. HarfBuzz shapes the text and cuts the fonts down, and pydyf writes the file. Lengths are in
points, and widths of text in ems.
"""
