-- Reads each Markdown cell by itself, as JupyterLab does, for the report and the pages alike.
-- What cannot be set stays text, and a line on stderr names its place.

-- All text here is UTF-8. In another locale, as on Windows, %s would match half of an "à".
os.setlocale("C")

local MARKDOWN = "gfm+smart-yaml_metadata_block-alerts-emoji"
local place

local function note(message)
  io.stderr:write(place, ": ", message:gsub("%s+", " "), "\n")
end

local function set_of(words)
  local set = {}
  for word in words:gmatch("%S+") do set[word] = true end
  return set
end

local function unhex(digits)
  return (digits:gsub("..", function(pair) return string.char(tonumber(pair, 16)) end))
end

local image_folders = pandoc.List {}
for folder in (os.getenv("BBBC_IMAGES") or ""):gmatch("%x+") do image_folders:insert(unhex(folder)) end

-- The formulas that prose.py has set aside. In code and in an address they stay as written.

local MARK = "@@(%a+)(%d+)x(%x*)x(%x+)@@"

local function as_written(text)
  return (text:gsub("[^\n]+", function(line)
    return (line:gsub(MARK, function(_, indent, _, writing)
      local margin = ("[ \t>]?"):rep(indent - #line:match("^%s*")) -- what Markdown took off the line
      return (unhex(writing):gsub("\n" .. margin, "\n"))
    end))
  end))
end

local function in_code(code)
  code.text = as_written(code.text)
  return code
end

local function in_address(address)
  return (as_written(address):gsub("\\(%p)", "%1"))
end

local function in_text(word)
  local before, kind, _, formula, _, after = word.text:match("^(.-)" .. MARK .. "(.*)$")
  if not kind then return pandoc.Inlines { word } end
  local put_back = kind == "Dollar" and pandoc.Str("$") or pandoc.Math(kind .. "Math", unhex(formula))
  return pandoc.Inlines { pandoc.Str(before), put_back } .. in_text(pandoc.Str(after))
end

local function in_heading(heading)
  local words = pandoc.utils.stringify(heading)
  if heading.identifier:find("x%x*x%x") then -- the anchor was made from a mark
    heading.identifier = pandoc.read("# " .. words, MARKDOWN).blocks[1].identifier
  end
  return heading
end

-- HTML. Only these tags count, with only these attributes, so that a page gets no script.

local TAGS = set_of [[a b blockquote br center code dd del details div dl dt em figcaption figure
  font h1 h2 h3 h4 h5 h6 hr i img kbd li mark ol p pre s small span strike strong sub summary sup
  table caption tbody td tfoot th thead tr tt u ul]]
local ATTRIBUTES = { "href", "src", "alt", "width", "colspan", "rowspan" }

local function plain_tag(tag)
  local slash, name = tag:lower():match("^<(/?)(%w+)[%s/>]")
  if not TAGS[name] then
    if name and slash == "" then note("the HTML tag <" .. name .. "> is shown as text") end
    return "&lt;" .. tag:sub(2)
  end
  local plain = "<" .. slash .. name
  for _, key in ipairs(ATTRIBUTES) do
    local start = "%s" .. key .. "%s*=%s*"
    local value = tag:match(start .. '"(.-)"') or tag:match(start .. "'(.-)'")
      or tag:match(start .. "([^%s>]+)")
    if value then plain = plain .. (' %s="%s"'):format(key, value:gsub('"', "&quot;")) end
  end
  return plain .. ">"
end

local function read_html(html)
  local plain = html:gsub("<!%-%-.-%-%->", ""):gsub("<[^<>]*>?", plain_tag)
  return pandoc.read(plain, "html+tex_math_dollars-auto_identifiers").blocks
end

local function tag_of(inline)
  if inline.t == "RawInline" then return inline.text:lower():match("^<(/?%w+)") end
end

-- Markdown gives a pair of tags one at a time, with what they enclose in between.
local function inline_html(inlines)
  for at = #inlines, 1, -1 do
    local tag, closing = tag_of(inlines[at]), nil
    if TAGS[tag] then
      closing = select(2, inlines:find_if(function(it) return tag_of(it) == "/" .. tag end, at))
    end
    if closing then
      local enclosed = pandoc.Inlines {}
      for _ = at + 1, closing do enclosed:insert(inlines:remove(at + 1)) end
      enclosed:remove()
      local sample = read_html(inlines[at].text .. "x</" .. tag .. ">")
      local element = pandoc.utils.blocks_to_inlines(sample)[1]
      if element and element.t == "Code" then
        inlines[at] = pandoc.Code(pandoc.utils.stringify(enclosed))
      elseif element and element.content then
        element.content = enclosed
        inlines[at] = element
      else
        inlines[at] = pandoc.Span(enclosed)
      end
    end
  end
  return inlines
end

local function lone_tag(raw)
  local tag = tag_of(raw)
  if tag == "br" then return pandoc.LineBreak() end
  if tag == "img" or raw.text:find("^<!%-%-") then
    return pandoc.utils.blocks_to_inlines(read_html(raw.text))
  end
  if tag and not tag:find("/") then note("the HTML tag <" .. tag .. "> is shown as text") end
  return pandoc.Str(raw.text)
end

-- Links and images. Nothing is fetched.

local function is_remote(target)
  return target:find("^[^/?#]*:") or target:find("^//")
end

local function link(element)
  local target = in_address(element.target)
  element.target, element.title = target, as_written(element.title)
  if target:lower():find("^https?:") or target:find("^mailto:") then return element end
  if is_remote(target) or FORMAT == "typst" then return element.content end -- a PDF has no files
  if element.title == "the file itself" then return element end
  -- Every notebook and Markdown file has a page of its own.
  element.target = target:gsub("%.ipynb%f[#\0]", ".html"):gsub("%.md%f[#\0]", ".html")
  return element
end

-- On Windows only pandoc takes a path as UTF-8. Elsewhere only Lua does so in every locale.
local function read_file(path)
  local found, bytes = pcall(pandoc.system.read_file, path)
  if found then return bytes end
  local file <close> = io.open(path, "rb")
  return file and file:read("a")
end

local function find_image(source)
  if source:find("^data:image/") then return pandoc.mediabag.fetch(source) end
  if is_remote(source) then return end
  local name = source:gsub("[?#].*", ""):gsub("%%(%x%x)", unhex)
  for _, folder in ipairs(image_folders) do
    local path = pandoc.path.is_absolute(name) and name or folder .. "/" .. name
    local bytes = read_file(path)
    if bytes then
      pandoc.mediabag.insert(name, nil, bytes) -- which tells its kind
      local kind = pandoc.mediabag.lookup(name)
      pandoc.mediabag.delete(name)
      if kind:find("^image/") then return kind, bytes end
    end
  end
end

local function image(element)
  element.src, element.title = in_address(element.src), as_written(element.title)
  if #image_folders == 0 and not is_remote(element.src) then return element end
  local kind, bytes = find_image(element.src)
  if not kind then
    note("the image " .. element.src .. " is left out; put its file in notebooks/")
    return pandoc.Str("[image: " .. element.src .. "]")
  end
  if FORMAT ~= "typst" then
    element.src = pandoc.mediabag.make_data_uri(kind, bytes)
    return element
  end
  local number, percent = (element.attributes.width or ""):match("^(%d+)(%%?)")
  local width = number and number .. (percent == "" and " * 0.75pt" or "%") or "auto"
  local numbers = bytes:gsub(".", function(byte) return byte:byte() .. "," end)
  return pandoc.RawInline("typst", ("#box(image(bytes((%s)), width: %s))"):format(numbers, width))
end

-- Maths.

local function written(element, format)
  local document = pandoc.Pandoc(pandoc.Plain(element))
  return pandoc.write(document, format, { html_math_method = "mathml", wrap_text = "none" })
end

-- Typst renames its symbols from one version to the next, but always takes the character itself.
-- Pandoc's reader of Typst knows the names that its writer uses.
local characters = {}
local function character(name, bracket)
  if bracket == "(" then return end -- a function, such as hat(x)
  if not characters[name] then
    local known, read = pcall(pandoc.read, "#sym." .. name, "typst")
    local text = known and pandoc.utils.stringify(read) or ""
    characters[name] = text:find("^[\128-\255]") and text or name
  end
  return characters[name] .. bracket
end

local function with_characters(code)
  return code:gsub('\\"', "\0"):gsub('([^"]*)("?[^"]*"?)', function(maths, quoted)
    return maths:gsub("(%a[%a.]*%a)(%(?)", character) .. quoted
  end):gsub("\0", '\\"')
end

-- What MathJax knows and pandoc does not, or sets badly, in words that it sets well.
local RESPELLINGS = {
  { "\\tag%*?{(.-)}", "\\qquad\\text{(%1)}" },
  { "\\label%b{}", "" },
  { "\\nonumber", "" },
  { "\\notag", "" },
  { "\\textcolor%b{}", "" },
  { "\\color%b{}", "" },
  { "\\!", "" },
  { "{\\rm%f[%A]", "\\mathrm{" },
  { "{\\bf%f[%A]", "\\mathbf{" },
  { "{\\cal%f[%A]", "\\mathcal{" },
  { "\\cfrac", "\\dfrac" },
  { "\\mod%f[%A]", "\\;\\bmod" },
  { "{([^{}]*)\\over%f[%A]([^{}]*)}", "\\frac{%1}{%2}" },
  { "\\begin{vmatrix}(.-)\\end{vmatrix}", "\\left|\\begin{matrix}%1\\end{matrix}\\right|" },
}

-- A macro holds for every later formula.
local macros = ""
local function remember(macro)
  macros = macros .. macro
  return ""
end

local function respelt(tex)
  tex = tex:gsub("\\r?e?newcommand%b{}[%[%d%]]*%b{}", remember)
  tex = tex:gsub("\\DeclareMathOperator%*?%b{}%b{}", remember)
  if tex:find("\\\\") and not tex:find("\\begin") and not tex:find("\\substack") then
    tex = "\\begin{gathered}" .. tex .. "\\end{gathered}"
  end
  tex = macros .. tex
  for _, pair in ipairs(RESPELLINGS) do tex = tex:gsub(pair[1], pair[2]) end
  if FORMAT == "typst" then -- where an array's columns would touch
    tex = tex:gsub("\\begin{array}%b{}", "\\begin{matrix}"):gsub("\\end{array}", "\\end{matrix}")
  end
  return tex
end

local function maths(formula)
  local source = formula.text
  formula.text = respelt(source)
  if not written(formula, "html"):find("<math") then
    note("the formula $" .. source .. "$ cannot be set, and is shown as text")
    return pandoc.Code(source)
  end
  if FORMAT ~= "typst" then return formula end
  local code = with_characters(written(formula, "typst")):gsub('delim: "||"', 'delim: "‖"')
  return pandoc.RawInline("typst", code)
end

local function read_markdown(raw)
  if raw.format ~= "markdown" then return end
  -- Without a line end, a table would lose its last row.
  return pandoc.Div(pandoc.read(raw.text .. "\n", MARKDOWN).blocks)
    :walk { Inlines = inline_html }
    :walk { RawInline = lone_tag, RawBlock = function(html) return read_html(html.text) end }
    :walk { Str = in_text, Code = in_code, CodeBlock = in_code, Header = in_heading }
    :walk { Link = link, Image = image, Math = maths }
end

-- Typst would take the "(s)" or ".csv" after #emph[a] for more code. A comment ends the call.
local PLAIN = set_of "Str Space SoftBreak LineBreak"
local function end_calls(inlines)
  for at = #inlines, 1, -1 do
    if not PLAIN[inlines[at].t] then inlines:insert(at + 1, pandoc.RawInline("typst", "/**/")) end
  end
  return inlines
end

function Pandoc(document)
  local blocks = pandoc.Blocks {}
  for _, cell in ipairs(document.blocks) do
    place = cell.attributes.place
    cell = cell:walk { RawBlock = read_markdown }
    if FORMAT == "typst" then -- so that an error's line tells its cell
      if place then blocks:insert(pandoc.RawBlock("typst", "// place: " .. place)) end
      local content = cell.content:walk { Inlines = end_calls }
      blocks:extend(content:walk { Div = function(div) return div.content end })
    else
      blocks:insert(cell)
    end
  end
  document.blocks = blocks
  return document
end
