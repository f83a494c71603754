-- What the three writers have in common.

local function load(name) return assert(loadfile("reports/_style/" .. name .. ".lua"))() end
local shared = { own = load("own"), marks = load("marks"), spoken = load("spoken") }

-- Set while an exhibit is drawn that an edition wrote, or gave its caption.
shared.in_own_exhibit = false

function shared.read(name)
  local file = assert(io.open(name, "rb"))
  local content = file:read("a")
  file:close()
  return content
end

function shared.markdown(source)
  -- The mark keeps a text that starts like a list, such as "1. Hake", from becoming one.
  local text = "\u{fdd3}" .. (source or "")
  local blocks = shared.in_own_exhibit and shared.own.read(text) or pandoc.read(text, "markdown-raw_tex").blocks
  local inlines = pandoc.utils.blocks_to_inlines(blocks)
  inlines[1].text = inlines[1].text:sub(4)
  if inlines[1].text == "" then inlines:remove(1) end
  return inlines
end

-- A cell is Markdown only if its author said so. Anything else is shown as typed.
function shared.cell(cell)
  if not cell.md then return pandoc.Inlines(cell.text) end
  return shared.markdown(cell.md)
end

-- Quarto expands {{< … >}} wherever it stands in one string.
function shared.defuse(str)
  local before, after = str.text:match("^(.-{)({.*)$")
  if not before then return nil end
  local rest = pandoc.Str(after)
  return pandoc.Inlines({ pandoc.Str(before), pandoc.Span(shared.defuse(rest) or rest) })
end

function shared.caption(name, ...)
  local inlines = pandoc.Inlines(name ~= "" and { pandoc.Strong(name .. ".") } or {})
  for _, source in ipairs({ ... }) do
    if source ~= "" then
      if #inlines > 0 then inlines:insert(pandoc.Space()) end
      inlines:extend(shared.markdown(source))
    end
  end
  return inlines
end

function shared.first_sentence(text)
  return text:match("^(.-%l%l%.) %u") or text
end

-- The first page of a figure has the whole caption. A later part repeats its opening, and a later page nothing.
function shared.page_caption(exhibit, position)
  local page = exhibit.pages[position]
  local name = exhibit.name .. (page.part > 0 and string.char(96 + math.floor(page.part)) or "")
  if page.continued then return shared.caption(name .. ", continued", page.note) end
  if position > 1 then return shared.caption(name, shared.first_sentence(exhibit.caption), page.note) end
  return shared.caption(name, exhibit.caption, page.note)
end

function shared.alt(exhibit, position)
  local caption = exhibit.alt ~= "" and pandoc.Inlines(exhibit.alt) or shared.markdown(exhibit.caption)
  local words = pandoc.Inlines(caption .. { pandoc.Space() } .. shared.markdown(exhibit.pages[position].note))
    :walk({ Math = function(math) return shared.spoken(shared.marks.without(math.text)) end })
  local text = shared.marks.without(pandoc.utils.stringify(words)):gsub("@[%w%-]+", "the text"):gsub("%s+$", "")
  return text ~= "" and text or "An image"
end

-- The spanning heads over some columns, or nil if there are none.
function shared.groups(exhibit, columns)
  local groups, any = {}, false
  for _, number in ipairs(columns) do
    local group, last = exhibit.columns[number].group, groups[#groups]
    any = any or group.text ~= ""
    if last and last.cell.text == group.text then
      last.span = last.span + 1
    else
      table.insert(groups, { cell = group, span = 1 })
    end
  end
  return any and groups or nil
end

-- A block's columns, counted from one.
function shared.columns(block)
  return pandoc.List(block.columns):map(function(number) return math.floor(number) + 1 end)
end

-- A number that follows a name in a right-to-left script would be drawn on its other side, but for a mark between them.
function shared.keep_direction(inlines)
  local function last_rtl(inline)
    local last
    for position, code in utf8.codes(inline and inline.t == "Str" and inline.text or "") do
      if (code >= 0x590 and code <= 0x8ff) or (code >= 0xfb1d and code <= 0xfdcf) or (code >= 0xfe70 and code <= 0xfefc) then
        last = position + #utf8.char(code) - 1
      end
    end
    return last
  end
  local changed = false
  for position, inline in ipairs(inlines) do
    local last = inline.t == "Str" and inline.text:find("[\214-\224\239]") and last_rtl(inline)
    if last and (last < #inline.text or not last_rtl(inlines[position + 2])) then
      inlines[position], changed = pandoc.Str(inline.text:sub(1, last) .. "\u{200e}" .. inline.text:sub(last + 1)), true
    end
  end
  return changed and inlines or nil
end

function shared.byline(front)
  return table.concat(front.authors, ", ")
end

-- The document number with its version, as every page shows it.
function shared.number(front)
  return front.number .. (front.version and ", " .. front.version or "")
end

return shared
