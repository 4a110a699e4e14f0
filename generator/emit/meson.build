emit_sources = files(
)
