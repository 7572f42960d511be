name: Release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+"]

permissions: {}

concurrency:
  group: release

defaults:
  run:
    shell: bash

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  version:
    name: Check the tag
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - name: The action finds its release by the version in Cargo.toml
        run: grep -Fx "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml

  notices:
    name: Collect the licence notices
    needs: version
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - run: notices/generate.sh
      - uses: actions/upload-artifact@043fb46d1a93c77aae656e7c1c64a875d1fc6a0a # v7.0.1
        with:
          name: notices
          path: LICENSE-THIRD-PARTY
          if-no-files-found: error

  build:
    name: Build for ${{ matrix.target }}
    needs: notices
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    permissions:
      contents: read
    strategy:
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-musl }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: macos-15, target: aarch64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    env:
      TARGET: ${{ matrix.target }}
      BINARY: target/${{ matrix.target }}/release/manifest-lint${{ contains(matrix.target, 'windows') && '.exe' || '' }}
      MATURIN: maturin==1.16.0
      MATURIN_NO_MISSING_BUILD_BACKEND_WARNING: "1"
      # So that Windows needs no Visual C++ runtime.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target "$TARGET" --no-self-update
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          name: notices

      # The binary is static, so one wheel serves glibc and musl.
      - name: Build the binary and the wheel (Linux)
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update && sudo apt-get install --yes musl-tools
          pipx run "$MATURIN" build --release --target "$TARGET" --out dist --compatibility manylinux2014 musllinux_1_2
        env:
          TARGET_CC: musl-gcc
      - name: Build the binary and the wheel
        if: runner.os != 'Linux'
        run: pipx run "$MATURIN" build --release --target "$TARGET" --out dist

      - name: Try the binary, and pack it
        run: |
          "$BINARY" fixtures/*/minimal
          bash action/package.sh "$BINARY" "$TARGET" dist
      - uses: actions/upload-artifact@043fb46d1a93c77aae656e7c1c64a875d1fc6a0a # v7.0.1
        with:
          name: dist-${{ matrix.target }}
          path: dist
          if-no-files-found: error

  packages:
    name: Pack for npm and VS Code
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          name: notices
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          pattern: dist-*
          path: built
          merge-multiple: true
      - name: Pack the binaries of the archives
        run: |
          binaries=()
          for archive in built/*.tar.gz; do
            target=$(basename "${archive#built/manifest-lint-}" .tar.gz)
            mkdir "built/$target"
            tar -xzf "$archive" -C "built/$target"
            binaries+=("$target=$(echo "built/$target"/manifest-lint*)")
          done
          node npm/pack.js dist "${binaries[@]}"
          npm ci --prefix editors/vscode --ignore-scripts
          node editors/vscode/pack.js dist "${binaries[@]}"
        env:
          VSCODE_PUBLISHER: ${{ vars.VSCODE_PUBLISHER }}
      - uses: actions/upload-artifact@043fb46d1a93c77aae656e7c1c64a875d1fc6a0a # v7.0.1
        with:
          name: dist-packages
          path: dist
          if-no-files-found: error

  image:
    name: Build the image for ${{ matrix.arch }}
    needs: build
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    permissions:
      contents: read
      packages: write # to push the image
    strategy:
      matrix:
        include:
          - { os: ubuntu-24.04, arch: amd64 }
          - { os: ubuntu-24.04-arm, arch: arm64 }
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - name: Build, try and push
        run: |
          image=ghcr.io/${GITHUB_REPOSITORY,,}:${GITHUB_REF_NAME#v}-$ARCH
          docker build --label "org.opencontainers.image.source=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" --tag "$image" .
          docker run --rm --volume "$PWD:/repo:ro" "$image" fixtures/*/minimal
          docker login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<<"$GH_TOKEN"
          docker push "$image"
        env:
          ARCH: ${{ matrix.arch }}
          GH_TOKEN: ${{ github.token }}

  publish:
    name: Publish
    needs: [build, packages, image]
    runs-on: ubuntu-latest
    permissions:
      contents: write # to make the release and move the major tag
      packages: write # to tag the image
      id-token: write # to sign the attestations
      attestations: write # to store them
    env:
      GH_REPO: ${{ github.repository }}
      GH_TOKEN: ${{ github.token }}
    steps:
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          pattern: dist-*
          path: dist
          merge-multiple: true
      # GitHub attests the builds of a private repository only on its Enterprise plan.
      - name: Attest where the files were built
        if: ${{ !github.event.repository.private }}
        uses: actions/attest@59d89421af93a897026c735860bf21b6eb4f7b26 # v4.1.0
        with:
          subject-path: |
            dist/*.tar.gz
            dist/*.whl
            dist/*.tgz
            dist/*.vsix
      - name: Join the images
        run: |
          image=ghcr.io/${GITHUB_REPOSITORY,,} version=${GITHUB_REF_NAME#v}
          docker login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<<"$GH_TOKEN"
          docker buildx imagetools create --tag "$image:$version" --tag "$image:${version%%.*}" --tag "$image:latest" \
            "$image:$version-amd64" "$image:$version-arm64"
      - name: Make the release
        run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes dist/*
      # Last, so that users of the major tag never meet a version that has no archives yet.
      - name: Move the major tag
        run: |
          major=${GITHUB_REF_NAME%%.*}
          if gh api --silent "repos/$GH_REPO/git/ref/tags/$major"; then
            gh api --silent --method PATCH "repos/$GH_REPO/git/refs/tags/$major" -f "sha=$GITHUB_SHA" -F force=true
          else
            gh api --silent "repos/$GH_REPO/git/refs" -f "ref=refs/tags/$major" -f "sha=$GITHUB_SHA"
          fi

  pypi:
    name: Publish the wheels to PyPI
    needs: publish
    if: vars.PUBLISH_TO_PYPI == 'true'
    runs-on: ubuntu-latest
    environment: pypi
    permissions:
      id-token: write # for trusted publishing
    steps:
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          pattern: dist-*
          path: dist
          merge-multiple: true
      - uses: astral-sh/setup-uv@c771a70e6277c0a99b617c7a806ffedaca235ff9 # v9.0.0
        with:
          enable-cache: false
      - run: uv publish --trusted-publishing always dist/*.whl

  npm:
    name: Publish to npm
    needs: publish
    if: vars.PUBLISH_TO_NPM == 'true'
    runs-on: ubuntu-latest
    environment: npm
    permissions:
      id-token: write # for trusted publishing
    steps:
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          pattern: dist-*
          path: dist
          merge-multiple: true
      # The launcher goes last, so that nobody installs it before its binaries exist.
      - name: Publish with an npm that has trusted publishing
        run: |
          for tarball in ./dist/manifest-lint-{linux,darwin,windows}-*.tgz "./dist/manifest-lint-${GITHUB_REF_NAME#v}.tgz"; do
            npx --yes npm@11.19.1 publish "$tarball"
          done

  vscode:
    name: Publish the VS Code extension
    needs: publish
    if: vars.VSCODE_PUBLISHER != ''
    runs-on: ubuntu-latest
    environment: vscode
    steps:
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          pattern: dist-*
          path: dist
          merge-multiple: true
      - name: To the Visual Studio Marketplace
        run: npx --yes @vscode/vsce@3.9.2 publish --skip-duplicate --packagePath dist/*.vsix
        env:
          VSCE_PAT: ${{ secrets.VSCE_PAT }}
      - name: To Open VSX, which Cursor uses
        run: npx --yes ovsx@1.4.0 publish --skip-duplicate --packagePath dist/*.vsix
        env:
          OVSX_PAT: ${{ secrets.OVSX_PAT }}
