project('cli11', version: '2.5.0')

cli11_dep = declare_dependency(include_directories: 'include')
