-- The PDF. The functions called here are defined in paper.typ.

local shared = ...
local writer = {}

local function raw(code) return pandoc.RawInline("typst", code) end
local function raw_block(code) return pandoc.RawBlock("typst", code) end

local function quoted(text)
  return '"' .. text:gsub('[\\"]', "\\%0"):gsub("{", "\\u{7b}"):gsub("%c", " ") .. '"'
end

-- One block from strings of Typst code and lists of inlines.
local function compose(pieces)
  local inlines, code = pandoc.Inlines({}), {}
  for _, piece in ipairs(pieces) do
    if type(piece) == "string" then
      table.insert(code, piece)
    else
      inlines:insert(raw(table.concat(code)))
      inlines:extend(piece)
      code = {}
    end
  end
  inlines:insert(raw(table.concat(code)))
  return pandoc.Plain(inlines)
end

local function anchor(exhibit, position)
  return position == 1 and exhibit.label ~= "" and "#anchor<" .. exhibit.label .. ">" or ""
end

local function add_cell(pieces, cell, before, after)
  local pad = cell.pad and ("#h(%.3fem)"):format(cell.pad) or ""
  local content = cell.md and shared.cell(cell) or "#" .. quoted(cell.text) .. ";"
  pieces:extend({ (before or "") .. "[", content, pad .. "]" .. (after or "") .. ", " })
end

local function add_grid(pieces, exhibit, block)
  local columns = shared.columns(block)
  local widths = pandoc.List(block.widths):map(function(width) return width .. "pt" end)
  local aligns = columns:map(function(number) return exhibit.columns[number].align end)
  pieces:insert(("widths: (%s,), aligns: (%s,),\n"):format(table.concat(widths, ", "), table.concat(aligns, ", ")))
  pieces:insert(("air: %spt, groups: ("):format(block.air))
  for _, group in ipairs(shared.groups(exhibit, columns) or {}) do
    add_cell(pieces, group.cell, ("(%d, %s, "):format(group.span, group.cell.text ~= ""), ")")
  end
  pieces:insert("), heads: (")
  for _, number in ipairs(columns) do add_cell(pieces, exhibit.columns[number].head) end
  pieces:insert("),\n")
  for _, row in ipairs(exhibit.rows) do
    if row.heading then
      add_cell(pieces, row.heading, ("row-heading(%d)"):format(#columns))
    else
      for _, number in ipairs(columns) do add_cell(pieces, row.cells[number]) end
    end
    pieces:insert("\n")
  end
end

function writer.table(exhibit)
  local pieces = pandoc.List({ exhibit.landscape and "#landscape[" or "" })
  for position, block in ipairs(exhibit.blocks) do
    local caption = position == 1 and shared.caption(exhibit.name, exhibit.caption)
      or shared.caption(exhibit.name .. ", further columns")
    pieces:extend({ "#paper-table(caption: [" .. anchor(exhibit, position), caption, "], name: " .. quoted(exhibit.name) })
    if position == #exhibit.blocks and exhibit.note ~= "" then
      pieces:extend({ ", note: [", shared.markdown(exhibit.note), "]" })
    end
    pieces:insert((", size: %spt, "):format(exhibit.size))
    add_grid(pieces, exhibit, block)
    pieces:insert(")\n")
  end
  pieces:insert(exhibit.landscape and "]" or "")
  return compose(pieces)
end

local figure_heights = {} -- in the order of the paper

function writer.figure(exhibit)
  local blocks = pandoc.Blocks({})
  for position, page in ipairs(exhibit.pages) do
    table.insert(figure_heights, page.height or 8)
    local image = ("image(%s, width: %scm, alt: %s)"):format(
      quoted(page.file), page.width, quoted((shared.alt(exhibit, position))))
    blocks:insert(compose({ "#paper-figure(floats: " .. tostring(exhibit.label ~= "") .. ", [" .. anchor(exhibit, position) .. "], " .. image .. ")[",
      shared.page_caption(exhibit, position), "]" }))
  end
  return blocks
end

function writer.absent(exhibit)
  return compose({ "#caption-text[#anchor<" .. exhibit.label .. ">", shared.caption(exhibit.name, exhibit.caption), "]" })
end

function writer.equation(math, label, number)
  return compose({ "#paper-equation(" .. quoted(number) .. ", [#anchor<" .. label .. ">])[", { math }, "]" })
end

local function wrap(name, blocks)
  return pandoc.Blocks({ raw_block("#" .. name .. "[") }) .. blocks .. pandoc.Blocks({ raw_block("]") })
end

function writer.abstract(blocks) return wrap("abstract", blocks) end
function writer.callout(blocks) return wrap("callout", blocks) end
function writer.code() return {} end
function writer.download() return {} end

function writer.bibliography(entries)
  return wrap("references", entries:map(function(entry)
    local anchor = pandoc.Inlines({ raw("#anchor<" .. entry.identifier .. ">") })
    return pandoc.Para(anchor .. pandoc.utils.blocks_to_inlines(entry.content))
  end))
end

local function starts_with(block, code)
  local first = block and block.t == "Plain" and block.content[1]
  return first and first.t == "RawInline" and first.text:sub(1, #code) == code
end

-- An equation stays on the page of the words that lead to it.
local function keep_lead_ins(blocks)
  local kept = pandoc.Blocks({})
  for position, block in ipairs(blocks) do
    local leads = block.t == "Para" and starts_with(blocks[position + 1], "#paper-equation(")
    kept:extend(leads and wrap("lead-in", pandoc.Blocks({ block })) or { block })
  end
  return kept
end

-- Under a heading of the class `together`, a figure does not float, and the words before it stay on its page.
local function keep_together(blocks)
  local kept, together = pandoc.Blocks({}), false
  for position, block in ipairs(blocks) do
    if block.t == "Header" then together = block.classes:includes("together") end
    if together and starts_with(block, "#paper-figure(") then
      block.content[1].text = block.content[1].text:gsub("floats: true", "floats: false", 1)
    end
    local leads = together and block.t == "Para" and starts_with(blocks[position + 1], "#paper-figure(")
    kept:extend(leads and wrap("lead-in", pandoc.Blocks({ block })) or { block })
  end
  return kept
end

-- Figures float, but the text waits for them at a heading once they add up to this much.
local MOST_FLOATING_CM = 28

local function with_short_floats(blocks)
  local kept, floating, figures = pandoc.Blocks({}), 0, 0
  for _, block in ipairs(blocks) do
    if starts_with(block, "#paper-figure(") then
      figures = figures + 1
      floating = floating + (starts_with(block, "#paper-figure(floats: true") and figure_heights[figures] or 0)
    elseif block.t == "Header" and floating >= MOST_FLOATING_CM then
      kept:insert(raw_block("#place.flush()"))
      floating = 0
    end
    kept:insert(block)
  end
  return kept
end

-- The list of contents follows what stands under the title.
local function with_contents(blocks)
  local marked, listed = pandoc.Blocks({}), false
  for _, block in ipairs(blocks) do
    if block.t == "Header" and not listed then
      marked:insert(raw_block("#contents()"))
      listed = true
    end
    marked:insert(block)
  end
  return marked
end

function writer.document(blocks, front)
  local settings = {}
  for _, pair in ipairs({
    { "title", front.title }, { "authors", shared.byline(front) }, { "date", front.date },
    { "affiliations", table.concat(front.affiliations, "; ") },
    { "number", shared.number(front) }, { "group", front.header }, { "notice", front.notice },
    { "logo", front.logo or "" }, { "size", front.paper_size == "letter" and "us-letter" or "a4" },
  }) do
    table.insert(settings, pair[1] .. ": " .. quoted(pair[2]))
  end
  blocks:insert(1, raw_block("#show: paper.with(" .. table.concat(settings, ", ") .. ")"))
  -- Typst would guess which way a quotation mark faces, and guess wrongly after a bracket.
  blocks = blocks:walk({
    Quoted = function(quote)
      local marks = quote.quotetype == "SingleQuote" and { "‘", "’" } or { "“", "”" }
      return pandoc.Inlines(marks[1]) .. quote.content .. pandoc.Inlines(marks[2])
    end,
  })
  return with_contents(with_short_floats(keep_together(keep_lead_ins(blocks)))):walk({
    Math = function(math) return { raw("#spoken(" .. quoted(shared.spoken(math.text)) .. ")["), math, raw("];") } end,
    -- Punctuation may be markup to Typst, so it is passed as a string.
    Str = function(str)
      if str.text:match("%p") and not str.text:match("^%a+[,.]$") then return raw("#" .. quoted(str.text) .. ";") end
    end,
    Span = function(span)
      if span.classes:includes("broken-claim") then
        return pandoc.Inlines({ raw("#broken-claim[") }) .. span.content .. pandoc.Inlines({ raw("];") })
      end
    end,
  })
end

function writer.meta(meta) return meta end

return writer
