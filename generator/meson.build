# The generator, as one static library a directory.

cpp = meson.get_compiler('cpp')
static = ['default_library=static', 'warning_level=0', 'werror=false']

# Debian's Zydis has no pkg-config file.
zydis = dependency('zydis', method: 'pkg-config', required: false, allow_fallback: false)
wants_wraps = get_option('wrap_mode') == 'forcefallback' or 'zydis' in get_option('force_fallback_for')
if not zydis.found()
  zydis = cpp.find_library('Zydis', has_headers: 'Zydis/Zydis.h', required: false)
endif
if not zydis.found() or wants_wraps
  zydis = subproject('zydis', default_options: static).get_variable('zydis_dep')
endif

libraries = [zydis, dependency('dl'), dependency('gmpxx'), dependency('gmp'), dependency('threads')]
foreach name : ['CLI11', 'fmt', 'nlohmann_json', 'xbyak', 'yaml-cpp']
  libraries += dependency(name, default_options: static, include_type: 'system')
endforeach

subdir('bench')
subdir('cli')
subdir('description')
subdir('emit')
subdir('field')
subdir('formula')
subdir('fused')
subdir('import')
subdir('search')
subdir('support')
subdir('x86')

# The search and the proofs need speed. For the rest, the time to compile matters more.
hot = ['checker', 'search', 'x86']
hot_options = ['cpp_std=c++20']
cold_options = hot_options
if get_option('buildtype') != 'plain' and not get_option('debug')
  hot_options += 'optimization=2'
  cold_options += 'optimization=0'
endif

# The way from the installed command to its data, relative so that the prefix can move.
data_from_bin = get_option('prefix') / data_dir
if not fs.is_absolute(get_option('bindir')) and not fs.is_absolute(data_dir)
  data_from_bin = data_dir
  foreach _ : get_option('bindir').split('/')
    data_from_bin = '..' / data_from_bin
  endforeach
endif
# In a unity build GCC takes each source file for a header.
unity_args = get_option('unity') == 'off' ? [] : cpp.get_supported_arguments('-Wno-subobject-linkage')
support_args = [
  '-DFIELDFORGE_VERSION="@0@"'.format(meson.project_version()),
  '-DFIELDFORGE_DATA_FROM_BIN="@0@"'.format(data_from_bin),
]

# In the order of compiling. Those that take the most memory (checker, search, cli) are apart.
sources_of = {
  'checker': checker_sources,
  'x86': x86_sources,
  'support': support_sources,
  'import': import_sources,
  'search': search_sources,
  'bench': bench_sources,
  'emit': emit_sources,
  'cli': cli_sources,
  'formula': formula_sources,
  'fused': fused_sources,
  'description': description_sources,
  'field': field_sources,
}
part = {}
all_parts = []
# Linked first, so that their optimised copies of shared templates are the ones kept.
hot_parts = []
foreach name, sources : sources_of
  part += {name: static_library(name, sources,
    cpp_args: [unity_args, name == 'support' ? support_args : []],
    override_options: name in hot ? hot_options : cold_options,
    include_directories: source_root,
    implicit_include_directories: false,
    dependencies: libraries)}
  all_parts += part[name]
  hot_parts += name in hot ? part[name] : []
endforeach

generator_dep = declare_dependency(
  link_with: all_parts, include_directories: source_root, dependencies: libraries)
main_source = files('main.cpp')
