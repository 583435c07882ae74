-- Typst would read the ".csv" of "**table**.csv" as code, and pandoc does not escape it.
function Str(word)
  if word.text:match("^%.%S") then
    return { pandoc.RawInline("typst", "\\."), pandoc.Str(word.text:sub(2)) }
  end
end

-- A path counts from notebooks/, a pasted image goes in as bytes, and nothing is downloaded.
function Image(image)
  if image.src:match("^data:") then
    local _, bytes = pandoc.mediabag.fetch(image.src)
    local numbers = bytes:gsub(".", function(byte) return byte:byte() .. "," end)
    return pandoc.RawInline("typst", "#box(image(bytes((" .. numbers .. "))));")
  elseif image.src:match("://") then
    return pandoc.Link(#image.caption > 0 and image.caption or image.src, image.src)
  end
  image.src = "notebooks/" .. image.src
  return image
end

-- A link to a notebook or a heading would lead nowhere in a PDF.
function Link(link)
  if not link.target:match("^%a+:") then return link.content end
end

-- Pandoc knows no \tag, and gives a determinant the bars of a norm.
function Math(formula)
  formula.text = formula.text:gsub("\\tag{(.-)}", "\\qquad\\text{(%1)}")
    :gsub("\\begin{vmatrix}(.-)\\end{vmatrix}", "\\left|\\begin{matrix}%1\\end{matrix}\\right|")
  return formula
end
