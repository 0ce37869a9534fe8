-- Drives `cargo lola lsp` from a headless Neovim that has loaded lola-build/editors/neovim/lola.lua.
-- The files have CRLF, and letters outside ASCII before each position. Neovim's own columns count bytes.

local function expect(what, found, wanted)
  assert(vim.deep_equal(found, wanted), ("%s: %s, not %s"):format(what, vim.inspect(found), vim.inspect(wanted)))
  io.stdout:write(("ok: %s\n"):format(what))
end

local function await(what, condition)
  assert(vim.wait(20000, condition, 10), "waited in vain for " .. what)
end

local function write(path, lines)
  local file = assert(io.open(path, "wb"))
  file:write(table.concat(lines, "\r\n") .. "\r\n")
  file:close()
end

local function read(path)
  return assert(io.open(path, "rb")):read("*a")
end

local function line(number)
  return vim.fn.getline(number)
end

-- The byte at which `word` starts on a line, from 0.
local function column(number, word)
  return assert(line(number):find(word, 1, true)) - 1
end

local function go_to(number, word)
  vim.api.nvim_win_set_cursor(0, { number, column(number, word) })
end

local function run()
  local folder = vim.fn.tempname() .. "/my späce"
  vim.fn.mkdir(folder .. "/parts", "p")
  local spec = folder .. "/drone.lola"
  local part = folder .. "/parts/sensors.lola"
  write(part, { "\239\187\191struct Wind { nörth, east: Float32 }", "/// In metres.", "input /* 🚁ä */ höhe: Float32, wind: Wind" })
  write(spec, { 'include "parts/sensors.lola"', "output  /* 🚁ä */ low:=höhe[-2,0.0]<hohe", "output gust := /* 🚁ä */ wind.east" })
  vim.cmd.edit(vim.fn.fnameescape(spec))
  local buffer = vim.api.nvim_get_current_buf()
  expect("the file's type and line ends", { vim.bo.filetype, vim.bo.fileformat }, { "lola", "dos" })

  await("a diagnostic", function() return #vim.diagnostic.get(buffer) > 0 end)
  local found = vim.diagnostic.get(buffer)[1]
  local start = column(2, "hohe")
  expect("a diagnostic", { found.lnum, found.col, found.end_col, found.message:match("[^\n]*") },
    { 1, start, start + 4, "there is no stream or constant `hohe`" })
  vim.api.nvim_buf_set_text(buffer, 1, start + 1, 1, start + 2, { "ö" })
  await("the diagnostic to go", function() return #vim.diagnostic.get(buffer) == 0 end)

  go_to(2, "höhe")
  vim.lsp.buf.hover()
  await("a hover", function() return #vim.api.nvim_list_wins() == 2 end)
  local popup = vim.tbl_filter(function(window) return window ~= vim.api.nvim_get_current_win() end, vim.api.nvim_list_wins())[1]
  local shown = table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(popup), 0, -1, false), "\n")
  local wanted = { "input höhe: Float32", "memory: 2 earlier values", "In metres." }
  expect("a hover", vim.tbl_filter(function(text) return shown:find(text, 1, true) end, wanted), wanted)
  vim.api.nvim_win_close(popup, true)

  vim.lsp.buf.definition()
  await("a definition", function() return vim.api.nvim_get_current_buf() ~= buffer end)
  expect("a definition", { vim.fn.expand("%:t"), vim.api.nvim_win_get_cursor(0) }, { "sensors.lola", { 3, column(3, "höhe") } })
  vim.cmd.bwipeout()
  vim.api.nvim_set_current_buf(buffer)

  vim.fn.setline(3, "output gust := /* 🚁ä */ wind.nö + 1.0")
  go_to(3, " + 1.0")
  local client = (vim.lsp.get_clients or vim.lsp.get_active_clients)()[1]
  local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
  local first = vim.lsp.buf_request_sync(buffer, "textDocument/completion", params, 20000)[client.id].result[1]
  vim.lsp.util.apply_text_edits({ first.textEdit }, buffer, client.offset_encoding)
  expect("a completion, in " .. client.offset_encoding, line(3), "output gust := /* 🚁ä */ wind.nörth + 1.0")

  go_to(2, "höhe")
  vim.lsp.buf.rename("größe")
  await("a rename", function() return line(2):find("größe") end)
  vim.cmd("silent wall")
  expect("a rename across an include", read(part),
    "\239\187\191struct Wind { nörth, east: Float32 }\r\n/// In metres.\r\ninput /* 🚁ä */ größe: Float32, wind: Wind\r\n")

  vim.lsp.buf.format({ timeout_ms = 20000 })
  vim.cmd("silent write")
  expect("a formatted buffer", read(spec), table.concat({
    'include "parts/sensors.lola"',
    "output /* 🚁ä */ low := größe[-2, 0.0] < größe",
    "output gust := /* 🚁ä */ wind.nörth + 1.0",
    "",
  }, "\r\n"))
end

-- Neovim asks for UTF-8 since 0.11. Other editors know only UTF-16.
if vim.env.ONLY_UTF16 then
  local start = vim.lsp.start
  vim.lsp.start = function(config)
    config.capabilities = vim.lsp.protocol.make_client_capabilities()
    config.capabilities.general = { positionEncodings = { "utf-16" } }
    return start(config)
  end
end

local has_passed, failure = xpcall(run, debug.traceback)
if not has_passed then io.stderr:write(failure .. "\n") end
vim.cmd(has_passed and "qall!" or "cquit")
