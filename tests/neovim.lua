-- Drives `vrpmc lsp` from a real client, set up as the manual says. Run it from the repository's root, with `vrpmc` on
-- the PATH: nvim --clean -l tests/neovim.lua

local manual = table.concat(vim.fn.readfile("docs/editors.md"), "\n")
assert(load((manual:match("```lua\n(.-)```"):gsub("/path/to/vrpmc", "."))))()
vim.o.swapfile = false
vim.cmd("runtime! ftdetect/vrpm.vim | filetype plugin on | edit models/gvrp.vrpm")

---@param what string
---@param condition fun(): boolean
local function await(what, condition)
  assert(vim.wait(60000, condition, 5), "never came: " .. what)
  print("ok: " .. what)
end

---@return string
local function text()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
end

---@param pattern string
local function go_to(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern) > 0, pattern)
end

---@param method string
---@return any
local function ask(method)
  local _, reply = next(assert(vim.lsp.buf_request_sync(0, method, vim.lsp.util.make_position_params(0, "utf-16"), 60000)))
  return assert(reply.result)
end

local original = text()
await("the server attaches", function()
  return #vim.lsp.get_clients({ bufnr = 0, name = "vrpmc" }) == 1
end)

local line = 'assert "größe 🚚" != "" and sped > 0;'
vim.api.nvim_buf_set_lines(0, -1, -1, true, { line })
await("an error, at its place after wide characters", function()
  local found = vim.diagnostic.get(0)
  return #found == 1 and line:sub(found[1].col + 1, found[1].end_col) == "sped"
end)

go_to("sped")
vim.lsp.buf.code_action({ apply = true })
await("a quick fix", function()
  return vim.fn.getline("$") == line:gsub("sped", "speed") and #vim.diagnostic.get(0) == 0
end)

go_to([[else \zsearth_radius]])
assert(ask("textDocument/hover").contents.value:find("is a param: a `real`.\n\n6371 for kilometres", 1, true))
go_to([[depot\.\zsservice]])
local labels = vim.tbl_map(function(item)
  return item.label
end, ask("textDocument/completion"))
assert(table.concat(labels, " ") == "kind x y service id")
print("ok: hover and completion")

vim.lsp.buf.definition()
await("the definition", function()
  return vim.startswith(vim.fn.getline("."), "table sites")
end)

go_to([[param \zsspeed]])
vim.lsp.buf.rename("vélocité")
local renamed = (original .. "\n" .. line:gsub("sped", "speed")):gsub("speed", "vélocité")
await("a rename", function()
  return text() == renamed
end)

vim.cmd([[silent %s/^ \+//]])
assert(text() ~= renamed)
vim.lsp.buf.format({ timeout_ms = 60000 })
assert(text() == renamed)
print("ok: formatting\n")
