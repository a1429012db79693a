-- Drives `didact lsp` through Neovim's own client, which is set up by the lines in docs/editors.md.
-- From the repository's root, with didact on the PATH: nvim --headless --clean -c 'luafile editors/neovim/test.lua'

local folder, passed, failed = vim.fn.tempname(), 0, 0
vim.fn.mkdir(folder)
vim.o.swapfile = false

local function wait_for(what, condition)
  assert(vim.wait(30000, condition, 10), 'no ' .. what)
end

local function same(found, expected)
  assert(vim.deep_equal(found, expected), vim.inspect(found))
end

local function lines()
  return vim.api.nvim_buf_get_lines(0, 0, -1, true)
end

local function open(name, text)
  vim.fn.writefile(text, folder .. '/' .. name)
  vim.cmd('edit! ' .. folder .. '/' .. name)
  wait_for('server', function() return next(vim.lsp.buf_get_clients(0)) end)
end

--- Puts the cursor on the last match of a pattern.
local function point_at(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern, 'bw') > 0, pattern)
end

local function ask(method, more)
  local params = vim.tbl_extend('force', vim.lsp.util.make_position_params(), more or {})
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, 30000)))
  return assert(answer.result, vim.inspect(answer))
end

local function rename(name)
  vim.lsp.util.apply_workspace_edit(ask('rename', { newName = name }), 'utf-16')
end

local function test(name, body)
  local ok, message = pcall(body)
  passed, failed = passed + (ok and 1 or 0), failed + (ok and 0 or 1)
  if not ok then io.stdout:write(name, ': ', message, '\n') end
end

test('the documented lines', function()
  assert(loadstring(table.concat(vim.fn.readfile('docs/editors.md'), '\n'):match('```lua\n(.-)```')))()
end)

test('an edit, its error and its quick fix', function()
  open('sum.parl', { 'let total:int = 1;', '/* é😀 */ __print total;' })
  point_at('al;')
  vim.cmd('normal! x')
  wait_for('diagnostic', function() return #vim.diagnostic.get(0) == 1 end)
  same(vim.diagnostic.get(0)[1].col, #'/* é😀 */ __print ')
  local fix = ask('codeAction', { range = vim.lsp.util.make_range_params().range, context = { diagnostics = {} } })[1]
  vim.lsp.util.apply_workspace_edit(fix.edit, 'utf-16')
  same(lines()[2], '/* é😀 */ __print total;')
  wait_for('end to the diagnostic', function() return #vim.diagnostic.get(0) == 0 end)
end)

test('hover, definition and rename', function()
  point_at('total')
  same(vim.lsp.util.convert_input_to_markdown_lines(ask('hover').contents)[2], 'total: int')
  vim.lsp.buf.definition()
  wait_for('jump', function() return vim.deep_equal(vim.api.nvim_win_get_cursor(0), { 1, 4 }) end)
  rename('sum')
  same(lines(), { 'let sum:int = 1;', '/* é😀 */ __print sum;' })
end)

test('completion and symbols in a broken file', function()
  open('broken.sy', { 'int count;', 'int main() {', '  putint(cou' })
  point_at('u$')
  local items = vim.lsp.util.text_document_completion_list_to_complete_items(ask('completion'), 'cou')
  same(vim.tbl_map(function(item) return item.word end, items), { 'count' })
  same(vim.tbl_map(function(symbol) return symbol.name end, ask('documentSymbol')), { 'count', 'main' })
end)

test('labels', function()
  open('loop.ifjcode', { '.IFJcode24', 'LABEL top', 'JUMP top' })
  point_at('top')
  rename('again')
  same(lines(), { '.IFJcode24', 'LABEL again', 'JUMP again' })
end)

test('the documented options', function()
  open('if.ifj', { 'const ifj = @import("ifj24.zig");', 'pub fn main() void { if (true) { missing(); } }' })
  wait_for('diagnostic', function() return #vim.diagnostic.get(0) > 0 end)
  same(vim.diagnostic.get(0)[1].message, '`missing` is not declared')
end)

test('a language of examples/languages, if this didact has it', function()
  if not vim.fn.system('didact list'):find('tiger') then return end
  vim.cmd('autocmd BufRead *.tig setfiletype didact')
  open('let.tig', { 'let type point = {x: int} var p := point{x = 1} in p.x end' })
  point_at('x end')
  rename('y')
  same(lines(), { 'let type point = {y: int} var p := point{y = 1} in p.y end' })
end)

io.stdout:write(('neovim: %d passed, %d failed\n'):format(passed, failed))
vim.cmd(failed == 0 and 'qall!' or 'cquit!')
