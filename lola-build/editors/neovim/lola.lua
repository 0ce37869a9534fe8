-- Lola for Neovim 0.9 or later. Copy this file to ~/.config/nvim/plugin/.
vim.filetype.add({ extension = { lola = "lola" } })
vim.api.nvim_create_autocmd("FileType", {
  pattern = "lola",
  callback = function(event)
    vim.bo[event.buf].commentstring = "// %s"
    local folder = vim.fs.dirname(vim.api.nvim_buf_get_name(event.buf))
    local marker = vim.fs.find({ "Cargo.toml", ".git" }, { path = folder, upward = true })[1]
    vim.lsp.start({ name = "lola", cmd = { "cargo-lola", "lsp" }, root_dir = marker and vim.fs.dirname(marker) or folder })
  end,
})
