search_sources = files(
)
