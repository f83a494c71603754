-- Quarto runs this to build the papers. It is Lua because Quarto brings that, and may find a Python with no fishpapers.

local windows = pandoc.system.os == "mingw32"

local function exists(file)
  local opened = io.open(file)
  return opened and opened:close()
end

local function fail(message)
  io.stderr:write(message, "\n")
  os.exit(1)
end

local checkout = exists("analysis/cli.py")
local command = windows and ".venv\\Scripts\\fishpapers.exe" or ".venv/bin/fishpapers"
if os.execute(windows and "where /q fishpapers" or "command -v fishpapers >/dev/null") then
  command = "fishpapers"
elseif not exists(command) then
  fail("fishpapers is not installed here. In its checkout, run `conda env create -f environment.yml` and "
    .. "`conda activate fishpapers`; or activate the environment that has it. Then run Quarto again.")
end

if not os.execute(command .. (checkout and " render" or " render .") .. " --out output 1>&2") then
  fail("A paper did not build. The message above says why.")
end
