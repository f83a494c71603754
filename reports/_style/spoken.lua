-- An equation in words, for a reader who cannot see it.

local WORDS = {
  sum = "the sum", prod = "the product", int = "the integral", sqrt = "the square root of", times = "times",
  cdot = "times", le = "is at most", leq = "is at most", ge = "is at least", geq = "is at least", ne = "is not",
  neq = "is not", pm = "plus or minus", approx = "is about", sim = "is distributed as", propto = "is proportional to",
  infty = "infinity", ln = "log", bar = "mean", overline = "mean", hat = "estimated", widehat = "estimated",
  tilde = "tilde", widetilde = "tilde", ldots = "and so on", dots = "and so on", top = "transposed", mid = "given",
  qquad = ";", quad = ";", to = "to",
}
for silent in ("left right big Big bigl bigr Bigl Bigr bigg mathrm mathbf mathit mathcal boldsymbol operatorname text "
  .. "textstyle displaystyle limits"):gmatch("%a+") do
  WORDS[silent] = ""
end

local SIGNS = { ["="] = "equals", ["+"] = "plus", ["-"] = "minus", ["/"] = "over", ["<"] = "is below",
  [">"] = "is above", ["_"] = "sub", ["^"] = "to the power", ["'"] = "prime", ["*"] = "star" }

return function(tex)
  local text, fractions = tex:gsub("\\begin%b{}", " "):gsub("\\end%b{}", " "):gsub("\\\\", " ; "), 1
  while fractions > 0 do
    text, fractions = text:gsub("\\[dt]?frac%s*(%b{})%s*(%b{})", " (%1) over (%2) ")
  end
  text = text:gsub("%^2%f[%D]", " squared "):gsub("%^{?%*", " star "):gsub("\\%A", " ")
    :gsub("(\\sum)_", "%1 over "):gsub("\\(%a+)", function(name) return " " .. (WORDS[name] or name) .. " " end)
    :gsub("[=+%-/<>_^'*]", function(sign) return " " .. SIGNS[sign] .. " " end)
  return (text:gsub("[{}&]", " "):gsub("%s+", " "):gsub("%( ", "("):gsub(" ([),;])", "%1"):match("^ ?(.-) ?$"))
end
