name: manifest-lint
description: Check the manifests of agent extensions (skills, plugins, marketplaces, MCP servers and packages)
branding:
  icon: check-circle
  color: green

inputs:
  path:
    description: Folders to scan and files to check, one per line.
    default: .
  root:
    description: The folder of the repository's checkout, if the action does not find it by itself.
    default: ""
  since:
    description: >-
      Review the change since this revision: hide old findings, and report what each package gains.
      `auto` takes the base of the pull request, merge queue entry or push, and fetches it if needed.
    default: ""
  fail-on:
    description: >-
      The lowest severity that fails the step: error, warning, note or never.
      The default is the config file's value, or error.
    default: ""
  strict:
    description: Treat specification violations and security findings as errors.
    default: "false"
  hosts:
    description: >-
      The hosts that every skill must load in, separated by commas or whitespace:
      claude, codex, copilot, gemini, opencode or skills.
    default: ""
  skip-kinds:
    description: The kinds not to look for, separated by commas or whitespace.
    default: ""
  config:
    description: A config file to use instead of .manifest-lint.yaml.
    default: ""
  baseline:
    description: A baseline file. The findings recorded in it are not reported.
    default: ""
  sarif-file:
    description: Where to write the SARIF report. If empty, it goes to the runner's temporary folder.
    default: manifest-lint.sarif
  upload-sarif:
    description: "Upload the report to code scanning. The job needs `security-events: write`."
    default: "false"
  category:
    description: The code scanning category, which keeps several uploads for one commit apart.
    default: ""
  version:
    description: The release to run, such as 1.1.0, or latest. The default is this action's own version.
    default: ""
  binary:
    description: A manifest-lint binary to run instead of a release.
    default: ""
  download-server:
    description: >-
      The server that has this action's releases, such as https://github.com.
      The default is the server that runs the workflow.
    default: ""
  args:
    description: More arguments, separated by whitespace. Use quotes to group words. Variables and wildcards are not expanded.
    default: ""

outputs:
  errors:
    description: The number of errors.
    value: ${{ steps.scan.outputs.errors }}
  warnings:
    description: The number of warnings.
    value: ${{ steps.scan.outputs.warnings }}
  notes:
    description: The number of notes.
    value: ${{ steps.scan.outputs.notes }}
  manifests:
    description: The number of manifests checked.
    value: ${{ steps.scan.outputs.manifests }}
  sarif-file:
    description: The path of the SARIF report.
    value: ${{ steps.scan.outputs.sarif-file }}
  json-file:
    description: The path of the JSON report, in the runner's temporary folder.
    value: ${{ steps.scan.outputs.json-file }}
  exit-code:
    description: 0 if the scan passed, 1 if findings failed it, and 2 if it could not run.
    value: ${{ steps.scan.outputs.exit-code }}

runs:
  using: composite
  steps:
    - name: Check the manifests
      id: scan
      shell: bash
      run: '"$BASH" "$GITHUB_ACTION_PATH/action/scan.sh"'
      env:
        ACTION_REPOSITORY: ${{ github.action_repository }}
        EVENT_BASE: ${{ github.event.pull_request.base.sha || github.event.merge_group.base_sha || github.event.before }}
        EVENT_HEAD: ${{ github.event.pull_request.head.sha }}
        INPUT_PATH: ${{ inputs.path }}
        INPUT_ROOT: ${{ inputs.root }}
        INPUT_SINCE: ${{ inputs.since }}
        INPUT_FAIL_ON: ${{ inputs.fail-on }}
        INPUT_STRICT: ${{ inputs.strict }}
        INPUT_HOSTS: ${{ inputs.hosts }}
        INPUT_SKIP_KINDS: ${{ inputs.skip-kinds }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_SARIF_FILE: ${{ inputs.sarif-file }}
        INPUT_UPLOAD_SARIF: ${{ inputs.upload-sarif }}
        INPUT_VERSION: ${{ inputs.version }}
        INPUT_BINARY: ${{ inputs.binary }}
        INPUT_DOWNLOAD_SERVER: ${{ inputs.download-server }}
        INPUT_ARGS: ${{ inputs.args }}

    # Clean runs are uploaded too: that is what closes old alerts.
    - name: Upload to code scanning
      if: steps.scan.outputs.upload == 'true'
      uses: github/codeql-action/upload-sarif@5595ccaf912efad79be6eef63a5619ff05969be3 # v4.37.6
      with:
        sarif_file: ${{ steps.scan.outputs.sarif-file }}
        category: ${{ inputs.category }}
        checkout_path: ${{ steps.scan.outputs.root }}

    - name: Fail on findings
      if: steps.scan.outputs.exit-code == '1'
      shell: bash
      run: exit 1
