-- Quoted numbers arrive between marks that name them (see analysis/markup.py). Only the HTML has a use for those.

local marks = {}

local OPEN, CLOSE = "\u{fdd0}(%x*)\u{fdd1}", "\u{fdd2}"

function marks.without(text) return (text:gsub(OPEN, ""):gsub(CLOSE, "")) end

local function unmarked(element)
  element.text = marks.without(element.text)
  return element
end

marks.in_code = { Math = unmarked, Code = unmarked, CodeBlock = function(block)
  if not (block.classes:includes("exhibit") or block.classes:includes("own-text")) then return unmarked(block) end
end }
marks.removed = { Str = unmarked, RawInline = unmarked, RawBlock = unmarked }

-- Each mark becomes what `open(name)` or `close()` gives.
function marks.replaced(open, close)
  return { Str = function(str)
    if not str.text:find("\239\183", 1, true) then return nil end
    local inlines, is_mark = pandoc.Inlines({}), false
    for piece in (str.text:gsub(OPEN, "\1%1\1"):gsub(CLOSE, "\1\1") .. "\1"):gmatch("([^\1]*)\1") do
      if is_mark then
        local name = piece:gsub("%x%x", function(pair) return string.char(tonumber(pair, 16)) end)
        inlines:insert(name == "" and close() or open(name))
      elseif piece ~= "" then
        inlines:insert(pandoc.Str(piece))
      end
      is_mark = not is_mark
    end
    return inlines
  end }
end

return marks
