name: kit
version: 1.0.0
description: [a list]
author: Example team
author: Another team
extra: 1 # manifest-lint: ignore[shape/unknown-key] read by our build
# manifest-lint: ignore-file[apm/unknown-license]
license: Ours
type: skil
dependencies:
  apm:
    - acme/kit@v1
    - acme/kit@v1
  mcp:
    - transport: stdio
