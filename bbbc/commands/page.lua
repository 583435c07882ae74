-- Lays out a notebook's cells, once prose.lua has read their Markdown.

local function as_text(raw)
  return pandoc.CodeBlock(raw.text)
end

-- An output comes in several forms, the richest first and plain text last.
local function one_form(output)
  local forms = output.content
  local markdown = forms:find_if(function(form) return form.t == "Div" end)
  local shown = markdown or forms:find_if(function(form) return form.t ~= "RawBlock" end)
  return shown and shown:walk {
    Image = function(image)
      if markdown then return end
      image.src = pandoc.mediabag.make_data_uri(pandoc.mediabag.lookup(image.src))
      return image
    end,
  } or forms
end

function Pandoc(document)
  local blocks = pandoc.Blocks {}
  for _, cell in ipairs(document.blocks) do
    local content = cell.content:walk {
      Div = function(div) if div.classes:includes("output") then return one_form(div) end end,
    }:walk { RawBlock = as_text }
    if cell.classes:includes("code") then -- folded away
      content:insert(2, pandoc.RawBlock("html", "</details>"))
      content:insert(1, pandoc.RawBlock("html", "<details><summary>Code</summary>"))
    end
    blocks:extend(content)
  end
  document.blocks = blocks
  return document
end
