# runtime/embedded is pasted into the output, so the generator carries it as strings.
embedded_cases = []
foreach name : [
  'directives.inc',
  'dispatch.h',
  'field/bits.h',
  'field/carry.c',
  'field/decode.c',
  'field/decode_be.c',
  'field/divsteps.h',
  'field/encode.c',
  'field/encode_be.c',
  'field/equal.c',
  'field/from_words.c',
  'field/invert.c',
  'field/is_zero.c',
  'field/one.c',
  'field/sqrt.c',
  'field/square_n.c',
  'field/to_words.c',
  'field/zero.c',
  'linkage.h',
  'notes.inc',
  'target.h',
  'words.h',
]
  embedded_cases += ('  if (name == "' + name + '") return R"embedded('
    + import('fs').read('../../runtime/embedded' / name) + ')embedded";')
endforeach

emit_sources = files(
  'assembler.cpp',
  'assembly_file.cpp',
  'c_files.cpp',
  'c_layer.cpp',
  'contract_json.cpp',
  'field_library.cpp',
  'formula_function.cpp',
  'manifest.cpp',
  'output.cpp',
  'portable_c.cpp',
  'prose.cpp',
  'runtime_text.cpp',
) + [configure_file(
  input: 'embedded_files.cpp.in',
  output: 'embedded_files.cpp',
  configuration: {'CASES': '\n'.join(embedded_cases)})]
