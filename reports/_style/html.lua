-- The HTML page. paper.html has its frame and its style.

local shared = ...
local writer = {}

local function raw(code) return pandoc.RawInline("html", code) end
local function raw_block(code) return pandoc.RawBlock("html", code) end

local function escaped(text)
  return (text:gsub('[<>&"{]', function(mark) return "&#" .. mark:byte() .. ";" end))
end

local function within(open, inlines, close)
  return pandoc.Plain(pandoc.Inlines({ raw(open) }) .. inlines .. pandoc.Inlines({ raw(close) }))
end

local function id(exhibit) return exhibit.label ~= "" and ' id="' .. exhibit.label .. '"' or "" end

local function download(file, text)
  return ('<a href="%s" download="%s">%s</a>'):format(file, file:match("[^/]+$"), text)
end

local function links(exhibit)
  local inlines = pandoc.Inlines({ raw(exhibit.data and download(exhibit.data, "Data (CSV)") or "") })
  if exhibit.cell then inlines:insert(raw((' <a href="#code-%s">Code</a>'):format(exhibit.cell))) end
  for _, link in ipairs(exhibit.links) do inlines:extend({ pandoc.Space(), link }) end
  return within('<p class="links">', inlines, "</p>")
end

function writer.table(exhibit)
  local inlines, code = pandoc.Inlines({}), {}
  local function add(text) table.insert(code, text) end
  local function add_cell(tag, attributes, cell)
    add(("<%s %s%s>"):format(tag, attributes, cell.pad and (' style="--pad:%.3fem"'):format(cell.pad) or ""))
    if cell.md then
      inlines:insert(raw(table.concat(code)))
      inlines:extend(shared.cell(cell))
      code = {}
    else
      add(escaped(cell.text))
    end
    add("</" .. tag .. ">")
  end
  local columns = {}
  for number in ipairs(exhibit.columns) do columns[number] = number end
  add('<div class="scroll" tabindex="0"><table><thead>')
  local groups = shared.groups(exhibit, columns)
  if groups then
    add("<tr>")
    for _, group in ipairs(groups) do
      add_cell("th", ('colspan="%d" class="%s"'):format(group.span, group.cell.text ~= "" and "span" or ""), group.cell)
    end
    add("</tr>")
  end
  add("<tr>")
  for _, column in ipairs(exhibit.columns) do add_cell("th", 'scope="col" class="' .. column.align .. '"', column.head) end
  add("</tr></thead><tbody>")
  for _, row in ipairs(exhibit.rows) do
    add("<tr>")
    if row.heading then add_cell("th", ('colspan="%d" class="heading"'):format(#columns), row.heading) end
    for number, cell in ipairs(row.cells or {}) do
      add_cell("td", 'class="' .. exhibit.columns[number].align .. (#cell.text > 24 and " long" or "") .. '"', cell)
    end
    add("</tr>\n")
  end
  inlines:insert(raw(table.concat(code) .. "</tbody></table></div>"))
  local blocks = pandoc.Blocks({
    raw_block("<figure" .. id(exhibit) .. ">"),
    within("<figcaption>", shared.caption(exhibit.name, exhibit.caption), "</figcaption>"),
    pandoc.Plain(inlines),
  })
  if exhibit.note ~= "" then blocks:insert(within('<p class="note">', shared.markdown(exhibit.note), "</p>")) end
  return blocks .. pandoc.Blocks({ links(exhibit), raw_block("</figure>") })
end

function writer.figure(exhibit)
  local blocks = pandoc.Blocks({})
  for position, page in ipairs(exhibit.pages) do
    blocks:extend({
      raw_block(('<figure%s><div class="scroll" tabindex="0"><img src="%s"%s alt="%s"></div>'):format(
        position == 1 and id(exhibit) or "", page.file, page.width < 12 and (' style="width:%.0f%%;min-width:0"'):format(page.width / 0.165) or "",
         escaped((shared.alt(exhibit, position))))),
      within("<figcaption>", shared.page_caption(exhibit, position), "</figcaption>"),
      raw_block("</figure>"),
    })
  end
  blocks:insert(links(exhibit))
  return blocks
end

function writer.absent(exhibit)
  return within('<p class="absent" id="' .. exhibit.label .. '">', shared.caption(exhibit.name, exhibit.caption), "</p>")
end

function writer.download(file)
  return raw_block('<p class="links">' .. download(file.data, file.label .. ".csv") .. "</p>")
end

function writer.equation(math, label, number)
  return within('<div class="equation" id="' .. label .. '"><div class="scroll">', pandoc.Inlines({ math }),
    "</div><span>(" .. number .. ")</span></div>")
end

local function wrap(open, blocks, close)
  return pandoc.Blocks({ raw_block(open) }) .. blocks .. pandoc.Blocks({ raw_block(close) })
end

function writer.abstract(blocks) return wrap('<section class="abstract"><h2>Abstract</h2>', blocks, "</section>") end
function writer.callout(blocks) return wrap('<aside class="callout">', blocks, "</aside>") end

function writer.bibliography(entries)
  return wrap('<div class="references">', entries:map(function(entry)
    return within('<p id="' .. entry.identifier .. '">', pandoc.utils.blocks_to_inlines(entry.content), "</p>")
  end), "</div>")
end

local FOLD, FOLD_END = '<details class="code"><summary>Code</summary>', "</details>"

-- Cells that follow one another share a fold.
local function join_folds(blocks)
  local joined = pandoc.Blocks({})
  for _, block in ipairs(blocks) do
    if block.text == FOLD and #joined > 0 and joined[#joined].text == FOLD_END then
      joined:remove()
    else
      joined:insert(block)
    end
  end
  return joined
end

function writer.code(block)
  local cell = block.attributes.cell
  local code = pandoc.CodeBlock(block.text, { class = "python", shortcodes = "false" })
  return wrap(FOLD, wrap('<div id="code-' .. cell .. '">', pandoc.Blocks({ code }), "<!-- leads " .. cell .. " --></div>"), FOLD_END)
end

writer.values = shared.marks.replaced(
  function(name) return raw('<span class="value" tabindex="0" data-name="' .. escaped(name) .. '">') end,
  function() return raw("</span>") end
)

-- Quarto and pandoc would each set footnotes in their own way, outside the page's column.
local function with_footnotes(blocks)
  local notes, count = pandoc.Blocks({}), 0
  blocks = blocks:walk({ Note = function(note)
    count = count + 1
    local back = raw((' <a href="#call-%d" aria-label="Back to the text">↑</a>'):format(count))
    notes:insert(within(('<li id="note-%d">'):format(count), pandoc.utils.blocks_to_inlines(note.content) .. { back }, "</li>"))
    return raw(('<sup><a id="call-%d" href="#note-%d">%d</a></sup>'):format(count, count, count))
  end })
  return count > 0 and blocks .. wrap('<ol class="notes">', notes, "</ol>") or blocks
end

function writer.document(blocks, front, contents)
  local top = pandoc.Blocks({ raw_block(table.concat({
    '<div class="masthead"><span>', escaped(front.header), ' <strong>', escaped(front.notice), "</strong></span><span>",
    escaped(shared.number(front)), '</span></div>\n<div class="page"><header>',
    front.logo and '<img src="' .. front.logo .. '" alt="Logo">' or "",
    "<h1>", escaped(front.title), "</h1><p>", escaped(shared.byline(front)), "</p><p>",
    escaped(table.concat(front.affiliations, "; ")), "</p><p>", escaped(front.date),
    '</p></header>\n<nav aria-label="Contents"><h2>Contents</h2>',
  })) })
  for _, header in ipairs(contents) do
    local text = header.content:walk({ Cite = function() return {} end, Note = function() return {} end, Link = function(link) return link.content end })
    top:insert(within(('<a class="level-%d" href="#%s">'):format(header.level, escaped(header.identifier)), text, "</a>"))
  end
  local body = with_footnotes(join_folds(blocks)):walk({
    -- Chromium draws the tilde of MathML as a speck beside its letter.
    Math = function(math)
      math.text = math.text:gsub("\\widetilde%f[%A]", "\\tilde"):gsub("\\tilde%f[%A]", "\\overset{\\sim}")
      return math
    end,
    Header = function(header)
      local tag = "h" .. header.level + 1
      return within(('<%s id="%s">'):format(tag, escaped(header.identifier)), header.content, "</" .. tag .. ">")
    end,
  })
  return top .. wrap("</nav><main>", body, "<!-- trace --></main></div>")
end

function writer.meta(meta, front)
  meta["tab-title"] = pandoc.Inlines({ raw(escaped(front.title)) })
  meta.pagetitle = "paper"
  meta["house-css"] = pandoc.Blocks({ raw_block(shared.read("reports/_style/paper.css")) })
  return meta
end

return writer
