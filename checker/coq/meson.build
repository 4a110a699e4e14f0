# Builds the checker that is proved in Coq, if it is wanted, and sets `certifier_path` to it or to ''.
# It must exist before any field is generated, which is while Meson configures.

certifier_path = ''
certifier_folder = meson.current_build_dir() / 'work'

wanted = get_option('certified').disable_auto_if(is_vendored)
coqc = find_program('coqc', native: true, required: wanted)
ocamlfind = find_program('ocamlfind', native: true, required: wanted)
has_tools = (coqc.found() and ocamlfind.found()
  and run_command(ocamlfind, 'query', 'zarith', check: false).returncode() == 0)

if wanted.require(has_tools, error_message: 'OCaml\'s Zarith is not installed').allowed()
  message('Checking the proofs in Coq, which takes up to a minute the first time')
  built = run_command('sh', files('build.sh'), certifier_folder, check: false)
  if built.returncode() != 0
    error('The certified checker could not be built:\n' + built.stderr())
  endif
  # Naming files to run_command makes a change in any of them reconfigure.
  run_command('true', built.stdout().strip().split('\n'), check: true)
  certifier_path = certifier_folder / 'fieldforge-certify'
endif
