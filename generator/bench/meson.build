bench_sources = files(
)
