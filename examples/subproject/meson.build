project('example', 'c', meson_version: '>=1.0.0')

fieldforge = dependency('fieldforge', default_options: [
  'fields=p256',
  'descriptions=fields/m127.yaml',
  'time=0.2',
])

test('products', executable('example', 'main.c', dependencies: fieldforge))
