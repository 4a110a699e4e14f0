python = find_program('python3', native: true)
foreach name : ['subproject', 'packaging', 'meson', 'generate', 'bench', 'import', 'check', 'check_lanes', 'objects',
  'check_aarch64', 'check_foreign', 'check_sources', 'released', 'extension', 'layout', 'terminal', 'two_targets', 'verify', 'library', 'cross_curves',
  'assurances', 'check_interfaces', 'check_branches', 'check_idioms', 'check_counterexamples']
  test(name, python, args: ['-B', files(name + '_test.py')], env: test_env, depends: [command, minimal_command],
    # The short ones run last of all, so that no core waits long for the other.
    suite: 'end_to_end', timeout: 900, priority: name in ['meson', 'packaging', 'subproject'] ? 1 : -1)
endforeach

jobs_probe = executable('jobs_probe', 'jobs_probe.cpp', dependencies: generator_dep)
jobs_env = test_env
jobs_env.set('FIELDFORGE_JOBS_PROBE', jobs_probe.full_path())
test('jobs', python, args: ['-B', files('jobs_test.py')], env: jobs_env, depends: jobs_probe,
  suite: 'end_to_end')

rivals_probe = executable('rivals_probe', 'rivals_probe.cpp', dependencies: generator_dep)
curves_env = test_env
curves_env.set('FIELDFORGE_RIVALS_PROBE', rivals_probe.full_path())
foreach name : ['curves', 'base_tables']
  test(name, python, args: ['-B', files(name + '_test.py')], env: curves_env,
    depends: [command, rivals_probe], suite: 'end_to_end', timeout: 900,
    priority: name == 'curves' ? 3 : 1)
endforeach
