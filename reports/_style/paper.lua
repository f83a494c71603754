-- The house filter: numbers sections, equations and exhibits, resolves references to them, adds the
-- bibliography, and hands each part to the writer of the format in hand.

local HERE = "reports/_style/"
local shared = assert(loadfile(HERE .. "shared.lua"))()
local format = FORMAT:match("typst") or FORMAT:match("html") or "docx"
local writer = assert(loadfile(HERE .. format .. ".lua"))(shared)

local NOUNS = { tbl = "Table", fig = "Figure", eq = "Equation" }
local targets = {} -- label to { noun, number }

local function is_exhibit(block)
  return block.t == "CodeBlock" and block.classes:includes("exhibit")
end

-- A display equation and the {#eq-label} after it become one labelled block.
local function lift_equations(paragraph)
  local blocks, run, inlines, found = pandoc.Blocks({}), pandoc.Inlines({}), paragraph.content, false
  local function flush()
    while #run > 0 and (run[1].t == "Space" or run[1].t == "SoftBreak") do run:remove(1) end
    if #run > 0 then blocks:insert(pandoc.Para(run)) end
    run = pandoc.Inlines({})
  end
  local i = 1
  while i <= #inlines do
    local after = inlines[i + 2]
    local label = after and after.t == "Str" and after.text:match("^{#(eq%-[%w_%-]+)}$")
    if inlines[i].t == "Math" and inlines[i].mathtype == "DisplayMath" and label then
      flush()
      blocks:insert(pandoc.Div(pandoc.Plain(inlines[i]), { class = "numbered-equation", label = label }))
      i, found = i + 3, true
    else
      run:insert(inlines[i])
      i = i + 1
    end
  end
  flush()
  return found and blocks or nil
end

local function number_everything(blocks)
  local counts, sections, appendix, letter, contents = {}, { 0, 0, 0 }, 0, "", {}
  local depth = 0
  local function count(label)
    if label == "" then return end
    local kind = label:match("^%a+")
    counts[kind] = (counts[kind] or 0) + 1
    targets[label] = { noun = NOUNS[kind], number = letter .. counts[kind] }
  end
  local numbered = blocks:walk({
    traverse = "topdown",
    Header = function(header)
      header.level = math.min(header.level, depth + 1) -- a skipped level would be numbered 0, and misread aloud
      depth = header.level
      if header.level > 3 then
        targets[header.identifier] = { noun = "Section", number = pandoc.utils.stringify(header) }
        return header, false
      end
      local level, prefix = header.level, nil
      if level == 1 and header.classes:includes("appendix") then
        appendix = appendix + 1
        letter, counts, sections = string.char(64 + appendix), {}, { string.char(64 + appendix), 0, 0 }
        targets[header.identifier] = { noun = "Appendix", number = letter }
        prefix = "Appendix " .. letter .. "."
      elseif not header.classes:includes("unnumbered") and (level > 1 or appendix == 0) then
        sections[level] = sections[level] + 1
        for deeper = level + 1, 3 do sections[deeper] = 0 end
        prefix = table.concat(sections, ".", 1, level)
        targets[header.identifier] = { noun = "Section", number = prefix }
      else
        targets[header.identifier] = { noun = "Section", number = pandoc.utils.stringify(header) }
      end
      if prefix then header.content = pandoc.Inlines({ pandoc.Str(prefix), pandoc.Space() }) .. header.content end
      -- Quarto would move an appendix, and number it again.
      header.classes = header.classes:includes("together") and { "together" } or {}
      if level <= 2 then table.insert(contents, header) end
      return header, false
    end,
    Div = function(div)
      if div.classes:includes("numbered-equation") then count(div.attributes.label) end
    end,
    CodeBlock = function(block)
      if is_exhibit(block) then count(pandoc.json.decode(block.text, false).label) end
    end,
  })
  return numbered, contents
end

local function reference(label, bare)
  local target = targets[label]
  local text = bare and target.number or target.noun .. "\u{a0}" .. target.number
  return pandoc.Link(text, "#" .. label)
end

-- @label gives "Table 1", and [-@label] gives "1". Other citations are left for the bibliography.
local function resolve(cite)
  if not targets[cite.citations[1].id] then return nil end
  local inlines = pandoc.Inlines({})
  for position, citation in ipairs(cite.citations) do
    if not targets[citation.id] then -- pandoc reads "@label [@publication]" as one citation
      local rest = pandoc.Cite({}, { table.unpack(cite.citations, position) })
      return inlines .. pandoc.Inlines({ pandoc.Space(), rest })
    end
    if position > 1 then inlines:extend({ pandoc.Str(","), pandoc.Space() }) end
    inlines:extend(citation.prefix)
    if #citation.prefix > 0 then inlines:insert(pandoc.Space()) end
    inlines:insert(reference(citation.id, citation.mode == "SuppressAuthor"))
    inlines:extend(citation.suffix)
  end
  return inlines
end

local function draw_exhibit(block)
  local exhibit = pandoc.json.decode(block.text, false)
  local target = targets[exhibit.label]
  exhibit.name = exhibit.label ~= "" and target.noun .. " " .. target.number or ""
  exhibit.links = pandoc.List(exhibit.equations or {}):map(function(label) return reference(label) end)
  shared.in_own_exhibit = exhibit.own
  local drawn = writer[exhibit.kind](exhibit)
  shared.in_own_exhibit = false
  return drawn
end

local function add_references_section(blocks)
  local place = #blocks + 1
  for position, block in ipairs(blocks) do
    if block.t == "Header" and block.classes:includes("appendix") then
      place = position
      break
    end
  end
  -- An appendix that a cell writes comes after that cell's folded code.
  while place > 1 and blocks[place - 1].t == "CodeBlock" and blocks[place - 1].classes:includes("cell-source") do
    place = place - 1
  end
  blocks:insert(place, pandoc.Div({}, { id = "refs" }))
  blocks:insert(place, pandoc.Header(1, "References", { id = "references", class = "unnumbered" }))
end

local function cite_publications(blocks, front, contents)
  local meta = { bibliography = "references.bib", lang = "en-GB", ["link-citations"] = true, csl = front.csl }
  local cited = false
  blocks:walk({ Cite = function() cited = true end })
  if not cited then
    for position, header in ipairs(contents) do
      if header.identifier == "references" then table.remove(contents, position) end
    end
    return blocks:filter(function(block) return block.identifier ~= "references" and block.identifier ~= "refs" end)
  end
  return pandoc.utils.citeproc(pandoc.Pandoc(blocks, meta)).blocks:walk({
    Cite = function(cite) return cite.content:walk(shared.own.filter) end,
    Div = function(div)
      if div.identifier ~= "refs" then return nil end
      for _, entry in ipairs(div.content) do
        if not entry.identifier:match("^[%w_:.%-\128-\255]+$") then
          error("The key of " .. entry.identifier .. " may have only letters, digits and _ : . -", 0)
        end
        entry.content = entry.content:walk(shared.own.filter)
      end
      return writer.bibliography(div.content)
    end,
  })
end

local function read_own_text(block)
  if block.classes:includes("own-text") then return shared.own.read(pandoc.json.decode(block.text, false).text) end
end

-- A heading inside a callout is its title, and no section.
local function flatten_titles(div)
  if div.classes:find_if(function(class) return class:match("^callout") end) then
    return div:walk({ Header = function(header) return pandoc.Para(pandoc.Strong(header.content)) end })
  end
end

-- Every image that a paper may show has been copied beside its figures.
local function check_image(image)
  if not (image.src:match("^figures/[%w_.%-]+$") or image.src:match("^logo%.%a+$")) then
    error("The image " .. image.src .. " cannot be shown. Write it as ![Caption.](file.png).", 0)
  end
  if #image.caption == 0 then image.caption = pandoc.Inlines("An image") end
  return image
end

function Pandoc(document)
  local front = pandoc.json.decode(shared.read("front.json"), false)
  local blocks = document.blocks:walk({ CodeBlock = read_own_text }):walk({ Div = flatten_titles }):walk({
    Para = lift_equations,
    Div = function(div) if div.identifier == "refs" then return {} end end, -- we place the references ourselves
  })
  blocks = blocks:filter(function(block) return block.identifier ~= "sec-references" end)
  add_references_section(blocks)
  local contents
  blocks, contents = number_everything(blocks)
  blocks = blocks:walk({
    CodeBlock = function(block)
      if is_exhibit(block) then return draw_exhibit(block) end
      if block.classes:includes("cell-source") then return writer.code(block) end
      if block.classes:includes("download") then return writer.download(pandoc.json.decode(block.text, false)) end
    end,
    Div = function(div)
      local label = div.attributes.label
      if div.classes:includes("numbered-equation") then
        return writer.equation(div.content[1].content[1], label, targets[label].number)
      end
      if div.classes:includes("paper-abstract") then return writer.abstract(div.content) end
      if div.classes:find_if(function(class) return class:match("^callout") end) then
        local title = div.attributes.title and { pandoc.Para(pandoc.Strong(div.attributes.title)) } or {}
        return writer.callout(pandoc.Blocks(title) .. div.content)
      end
    end,
  })
  blocks = cite_publications(blocks:walk({ Cite = resolve }), front, contents)
  blocks = blocks:walk(shared.marks.in_code):walk({ Image = check_image, Inlines = shared.keep_direction })
  if writer.values then blocks = blocks:walk(writer.values) end
  blocks = writer.document(blocks:walk(shared.marks.removed), front, contents)
  blocks = blocks:walk(shared.marks.removed):walk({ Str = shared.defuse })
  return pandoc.Pandoc(blocks, writer.meta(document.meta, front))
end
