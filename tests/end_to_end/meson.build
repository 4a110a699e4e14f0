python = find_program('python3', native: true)
foreach name : ['subproject', 'packaging', 'meson', 'generate', 'bench', 'import', 'check', 'curves']
  test(name, python, args: ['-B', files(name + '_test.py')], env: test_env, depends: command,
    suite: 'end_to_end', timeout: 900, priority: name == 'subproject' ? 2 : 1)
endforeach
