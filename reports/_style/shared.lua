-- What the three writers have in common.

local shared = {}

function shared.read(name)
  local file = assert(io.open(name, "rb"))
  local content = file:read("a")
  file:close()
  return content
end

function shared.markdown(source)
  return pandoc.utils.blocks_to_inlines(pandoc.read(source or "", "markdown-raw_tex").blocks)
end

-- A cell is Markdown only if its author said so. Anything else is shown as typed.
function shared.cell(cell)
  if not cell.md then return pandoc.Inlines(cell.text) end
  return shared.markdown("[" .. cell.md .. "]{.cell}"):walk({
    Span = function(span) return span.classes:includes("cell") and span.content or nil end,
  })
end

-- Quarto expands {{< … >}} wherever it stands in one string.
function shared.defuse(str)
  local before, after = str.text:match("^(.-{)({.*)$")
  if not before then return nil end
  local rest = pandoc.Str(after)
  return pandoc.Inlines({ pandoc.Str(before), pandoc.Span(shared.defuse(rest) or rest) })
end

function shared.caption(name, ...)
  local inlines = pandoc.Inlines({ pandoc.Strong(name .. ".") })
  for _, source in ipairs({ ... }) do
    if source ~= "" then
      inlines:insert(pandoc.Space())
      inlines:extend(shared.markdown(source))
    end
  end
  return inlines
end

-- The first page of a figure has the whole caption. A later part or page says only what is new.
function shared.page_caption(exhibit, position)
  local page = exhibit.pages[position]
  local name = exhibit.name .. (page.part > 0 and string.char(96 + math.floor(page.part)) or "")
  if page.continued then return shared.caption(name .. ", continued", page.note) end
  if position > 1 then return shared.caption(name, page.note, "Drawn as in " .. exhibit.name .. "a.") end
  return shared.caption(name, exhibit.caption, page.note)
end

function shared.alt(exhibit, position)
  local caption = exhibit.alt ~= "" and pandoc.Inlines(exhibit.alt) or shared.markdown(exhibit.caption)
  return pandoc.utils.stringify({ caption, " ", shared.markdown(exhibit.pages[position].note) })
    :gsub("@[%w%-]+", "the text"):gsub("%s+$", "")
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

function shared.byline(front)
  return table.concat(front.authors, ", ")
end

-- The document number with its version, as every page shows it.
function shared.number(front)
  return front.number .. (front.version and ", " .. front.version or "")
end

return shared
