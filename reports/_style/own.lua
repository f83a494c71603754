-- An edition's words, and references, are text: they may not carry code, raw markup or the name of a file.

local own = {}

own.FORMAT = "markdown-raw_tex-raw_html-raw_attribute-yaml_metadata_block-pandoc_title_block-native_divs-native_spans"
  .. "-markdown_in_html_blocks"

local CLASSES = { appendix = true, together = true, unnumbered = true, ["broken-claim"] = true, underline = true, smallcaps = true }

local function with_known_classes(element)
  local label = element.identifier:match("^[%w_%-]+$") or ""
  local classes = element.classes:filter(function(class) return CLASSES[class] or class:match("^callout%-?%a*$") end)
  element.attr = pandoc.Attr(element.t == "Header" and label or "", classes)
  return element
end

local function bare(element)
  element.attr = pandoc.Attr()
  return element
end

local function nothing() return {} end

own.filter = {
  Header = with_known_classes,
  Span = with_known_classes,
  Div = with_known_classes,
  Code = bare,
  CodeBlock = bare,
  Table = bare,
  Figure = bare,
  RawInline = nothing,
  RawBlock = nothing,
  Link = function(link)
    local safe = link.target:match("^https?://") or link.target:match("^mailto:") or link.target:match("^#")
    return safe and not link.target:match("[{}]") and pandoc.Link(link.content, link.target) or link.content
  end,
  Image = function(image)
    local width = (image.attributes.width or ""):match("^[%d.]+[%%cmin]+$")
    return pandoc.Image(image.caption, image.src, "", { width = width })
  end,
}

function own.read(source) return pandoc.read(source, own.FORMAT).blocks:walk(own.filter) end

return own
