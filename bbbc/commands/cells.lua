-- A call of the report's template, or a page's fold, spans several cells, so they are not wrapped.
function Div(cell)
  return cell.content
end

-- Pandoc would drop a cell's HTML from the report, words and all, and run it in a page.
function RawBlock(raw)
  if raw.format ~= "html" then return end
  if raw.text:lower():match("<script") then return pandoc.Para(raw.text) end
  return pandoc.read(raw.text, "html").blocks
end

-- A comment stays hidden. Any tag but an image or a line break may be a word in brackets.
function RawInline(raw)
  if raw.text:match("^<!%-%-") or raw.text:match("^<img ") then
    return pandoc.utils.blocks_to_inlines(pandoc.read(raw.text, "html").blocks)
  end
  return raw.text:match("^<br%W") and pandoc.LineBreak() or pandoc.Str(raw.text)
end
