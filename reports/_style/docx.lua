-- Word. The styles named here are made in analysis/publish/word.py, which also sets the pages and their header.

local shared = ...
local writer = {}

local TEXT_PT, LANDSCAPE_PT = 467, 680
local RULE = '<w:%s w:val="single" w:sz="%d" w:space="0" w:color="000000"/>'

local function raw_block(code) return pandoc.RawBlock("openxml", code) end

local function escaped(text)
  return (text:gsub('[<>&"{]', function(mark) return "&#" .. mark:byte() .. ";" end):gsub("%c", " "))
end

local function styled(style, blocks) return pandoc.Div(blocks, { ["custom-style"] = style }) end
local function paragraph(style, inlines) return styled(style, { pandoc.Para(inlines) }) end
local function anchored(label, inlines) return pandoc.Inlines({ pandoc.Span(inlines, { id = label }) }) end

-- Blocks from strings of XML and blocks.
local function compose(pieces)
  local blocks, code = pandoc.Blocks({}), {}
  for _, piece in ipairs(pieces) do
    if type(piece) == "string" then
      table.insert(code, piece)
    else
      blocks:extend({ raw_block(table.concat(code)), piece })
      code = {}
    end
  end
  blocks:insert(raw_block(table.concat(code)))
  return blocks
end

-- The width is a share of the text's, so the table also fits the margins of a group's own template.
local function open_table(widths, room, borders)
  local grid, total = {}, 0
  for _, width in ipairs(widths) do
    table.insert(grid, ('<w:gridCol w:w="%.0f"/>'):format(20 * width))
    total = total + width
  end
  return ('<w:tbl><w:tblPr><w:tblW w:w="%.0f" w:type="pct"/><w:jc w:val="center"/>%s<w:tblLayout w:type="fixed"/>'
    .. '<w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar></w:tblPr>'
    .. "<w:tblGrid>%s</w:tblGrid>"):format(math.min(5000, 5000 * total / room), borders, table.concat(grid))
end

local function add_grid(pieces, exhibit, block)
  local columns = shared.columns(block)
  local function add_cell(cell, align, properties, bold)
    local style = ("Cell%s%.0f"):format(align, 10 * exhibit.size)
    pieces:insert("<w:tc><w:tcPr>" .. (properties or "") .. "</w:tcPr>")
    if cell.md and cell.md ~= "" then
      pieces:insert(paragraph(style, bold and { pandoc.Strong(shared.cell(cell)) } or shared.cell(cell)))
    else
      local indent = cell.pad and ('<w:ind w:right="%.0f"/>'):format(20 * cell.pad * exhibit.size) or ""
      pieces:insert(('<w:p><w:pPr><w:pStyle w:val="%s"/>%s</w:pPr><w:r>%s<w:t xml:space="preserve">%s</w:t></w:r></w:p>')
        :format(style, indent, bold and "<w:rPr><w:b/></w:rPr>" or "", escaped(cell.text)))
    end
    pieces:insert("</w:tc>")
  end
  local head_row, row = "<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>", "<w:tr><w:trPr><w:cantSplit/></w:trPr>"
  local ruled = "<w:tcBorders>" .. RULE:format("bottom", 4) .. '</w:tcBorders><w:vAlign w:val="bottom"/>'
  local borders = "<w:tblBorders>" .. RULE:format("top", 8) .. RULE:format("bottom", 8) .. "</w:tblBorders>"
  pieces:insert(open_table(block.widths, exhibit.landscape and LANDSCAPE_PT or TEXT_PT, borders))
  local groups = shared.groups(exhibit, columns)
  if groups then
    pieces:insert(head_row)
    for _, group in ipairs(groups) do
      add_cell(group.cell, "center", ('<w:gridSpan w:val="%d"/>%s'):format(group.span, group.cell.text ~= "" and ruled or ""))
    end
    pieces:insert("</w:tr>")
  end
  pieces:insert(head_row)
  for _, number in ipairs(columns) do add_cell(exhibit.columns[number].head, exhibit.columns[number].align, ruled) end
  for _, line in ipairs(exhibit.rows) do
    pieces:insert("</w:tr>" .. row)
    if line.heading then
      add_cell(line.heading, "left", ('<w:gridSpan w:val="%d"/>'):format(#columns), true)
    else
      for _, number in ipairs(columns) do add_cell(line.cells[number], exhibit.columns[number].align) end
    end
  end
  pieces:insert("</w:tr></w:tbl>")
end

local function section_end(orientation)
  return ('<w:p><w:pPr><w:sectPr><w:pgSz w:orient="%s"/></w:sectPr></w:pPr></w:p>'):format(orientation)
end

function writer.table(exhibit)
  local pieces = pandoc.List({ exhibit.landscape and section_end("portrait") or "" })
  for position, block in ipairs(exhibit.blocks) do
    pieces:insert(paragraph("Table Caption", position == 1
      and anchored(exhibit.label, shared.caption(exhibit.name, exhibit.caption))
      or shared.caption(exhibit.name .. ", further columns")))
    add_grid(pieces, exhibit, block)
  end
  if exhibit.note ~= "" then pieces:insert(paragraph("Table Note", shared.markdown(exhibit.note))) end
  pieces:insert(exhibit.landscape and section_end("landscape") or '<w:p><w:pPr><w:pStyle w:val="Cellleft75"/></w:pPr></w:p>')
  return compose(pieces)
end

function writer.figure(exhibit)
  local blocks = pandoc.Blocks({})
  for position, page in ipairs(exhibit.pages) do
    local image = pandoc.Image((shared.alt(exhibit, position)), page.file, "", { width = page.width .. "cm" })
    local caption = shared.page_caption(exhibit, position)
    blocks:insert(paragraph("Captioned Figure", { image, pandoc.RawInline("openxml", "") }))
    blocks:insert(paragraph("Image Caption", position == 1 and anchored(exhibit.label, caption) or caption))
  end
  return blocks
end

function writer.absent(exhibit)
  return paragraph("Image Caption", anchored(exhibit.label, shared.caption(exhibit.name, exhibit.caption)))
end

function writer.equation(math, label, number)
  local cell = '<w:tc><w:tcPr><w:vAlign w:val="center"/></w:tcPr>'
  return compose({
    open_table({ TEXT_PT - 37, 37 }, TEXT_PT, "") .. "<w:tr>" .. cell, paragraph("Equation", { math }), "</w:tc>" .. cell,
    paragraph("Equation Number", anchored(label, "(" .. number .. ")")), "</w:tc></w:tr></w:tbl>",
  })
end

function writer.abstract(blocks) return { paragraph("Abstract Title", "Abstract"), styled("Abstract", blocks) } end
function writer.callout(blocks) return styled("Block Text", blocks) end
function writer.code() return {} end
function writer.download() return {} end

function writer.bibliography(entries)
  return entries:map(function(entry)
    return paragraph("Bibliography", anchored(entry.identifier, pandoc.utils.blocks_to_inlines(entry.content)))
  end)
end

function writer.document(blocks, front)
  local top = pandoc.Blocks({})
  if front.logo then top:insert(paragraph("Captioned Figure", { pandoc.Image("Logo", front.logo, "", { height = "1.6cm" }) })) end
  for _, line in ipairs({ { "Title", front.title }, { "Author", shared.byline(front) },
    { "Date", table.concat(front.affiliations, "; ") }, { "Date", front.date } }) do
    if line[2] ~= "" then top:insert(paragraph(line[1], line[2])) end
  end
  return (top .. blocks):walk({
    -- LibreOffice cannot show a power of a lone bracket, or a bare star as a superscript.
    Math = function(math)
      math.text = math.text:gsub("(%b())([%^_])", function(group, mark)
        if not group:match("\\%a+%)$") or group:match("\\[^r]%a*%)$") and not group:match("\\[bB]ig") then
          return "{" .. group .. "}" .. mark
        end
      end):gsub("%^%*", "^{\\text{*}}"):gsub("%^{%*", "^{\\text{*}")
      return math
    end,
    Image = function(image)
      image.src = image.src:gsub("%.svg$", ".svg.png")
      return image
    end,
    Span = function(span)
      if span.classes:includes("broken-claim") then return pandoc.Span(span.content, { class = "mark" }) end
    end,
  })
end

function writer.meta(meta) return meta end

return writer
