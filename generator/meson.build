# The generator and the checker, as a few static libraries. A unity build compiles each as one unit.

foreach folder : ['algorithms', 'bench', 'cli', 'emit', 'formulas', 'lanes', 'model', 'search', 'support',
    'targets', 'timing']
  subdir(folder)
endforeach

# What every description needs. The slowest to compile come first.
core_units = {
  'statement': statement_sources + algorithms_sources,
  'checker': checker_sources,
  'emit': emit_sources + portable_sources,
  'cli': cli_sources,
  'support': checker_support_sources + support_sources + search_cold_sources + timing_cold_sources,
  'machine': machine_sources,
  'search': search_sources + timing_sources,
  'targets': targets_sources + model_sources,
}
# fieldforge-minimal has those that the option `units` names, and stops at a call into any other.
# packaging/bootstrap/units.py says which of them a command line needs.
optional_units = {
  'formulas': formula_statement_sources + formulas_sources + emit_formula_sources,
  'checker_extra': checker_extra_sources,
  'curves': curve_statement_sources + group_law_sources + emit_curve_sources,
  'lanes': lanes_sources + emit_lane_sources,
  'ifma': ifma_sources,
  'aarch64': aarch64_checker_sources + aarch64_sources,
  'import': import_sources + algorithms_extra_sources + emit_extra_sources,
  'rust': rust_sources,
  'certifier': certifier_sources,
  'bench': bench_sources,
  'cli_extra': cli_extra_sources,
}
# The search and the proofs need optimising. For the rest, the time to compile matters more.
hot = {'aarch64': '1', 'checker': '1', 'checker_extra': '1', 'machine': '1', 'lanes': '1',
  'search': '2', 'targets': '2', 'ifma': '2'}

cpp = meson.get_compiler('cpp')
static = ['default_library=static', 'warning_level=0', 'werror=false']

# Zydis 4 changed the decoder's interface. Debian's has no pkg-config file, so its header is asked.
zydis = dependency('zydis', version: '>=4.0.0', method: 'pkg-config', required: false,
  allow_fallback: false)
if not zydis.found() and cpp.compiles(
    '#include <Zydis/Zydis.h>\nstatic_assert(ZYDIS_VERSION_MAJOR(ZYDIS_VERSION) >= 4, "");',
    name: 'Zydis is 4.0.0 or later')
  zydis = cpp.find_library('Zydis', required: false)
endif
wants_wrap = get_option('wrap_mode') == 'forcefallback' or 'zydis' in get_option('force_fallback_for')
if not zydis.found() and not wants_wrap and get_option('wrap_mode') == 'nofallback'
  error('Zydis 4.0.0 or later is needed, and was not found.')
elif not zydis.found() or wants_wrap
  zydis = subproject('zydis', default_options: static).get_variable('zydis_dep')
endif

libraries = [zydis, dependency('dl'), dependency('gmpxx'), dependency('gmp'), dependency('threads')]
foreach name : ['CLI11', 'fmt', 'nlohmann_json', 'xbyak', 'yaml-cpp']
  libraries += dependency(name, default_options: static, include_type: 'system')
endforeach

cold_options = ['cpp_std=c++20']
picks_levels = get_option('buildtype') != 'plain' and not get_option('debug')
cold_options += picks_levels ? ['optimization=0'] : []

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
# A search by the model must round alike on every machine.
exact_args = cpp.get_supported_arguments('-ffp-contract=off')
support_args = [
  '-DFIELDFORGE_VERSION="@0@"'.format(meson.project_version()),
  '-DFIELDFORGE_DATA_FROM_BIN="@0@"'.format(data_from_bin),
]

minimal_parts = []
all_parts = []
# Linked first, so that their optimised copies of shared templates are the ones kept.
hot_parts = []
foreach units : [core_units, optional_units]
  foreach name, sources : units
    part = static_library(name, sources,
      cpp_args: [unity_args, exact_args, name == 'support' ? support_args : []],
      override_options: picks_levels and name in hot ? ['cpp_std=c++20', 'optimization=' + hot[name]] : cold_options,
      include_directories: source_root,
      implicit_include_directories: false,
      dependencies: libraries,
      build_by_default: false)
    all_parts += part
    minimal_parts += name in core_units or name in get_option('units') ? part : []
    hot_parts += name in hot and name in core_units ? part : []
  endforeach
endforeach

generator_dep = declare_dependency(
  link_with: all_parts, include_directories: source_root, dependencies: libraries)
minimal_dep = declare_dependency(
  link_with: minimal_parts, include_directories: source_root, dependencies: libraries)
main_source = files('main.cpp')
minimal_sources = [files('minimal.cpp'), custom_target(output: 'stand_ins.c', input: minimal_parts,
  command: [find_program('python3', native: true), '-B', files('../packaging/bootstrap/stand_ins.py'),
    '@OUTPUT@', '@INPUT@'])]
