name: xaclint
description: Finds leaks in write-access policies for XML schemas, or holds a pull request to them.
branding:
  icon: shield
  color: red
inputs:
  mode:
    description: "`check` looks for leaks in the policies. `enforce` holds a pull request to its author's roles."
    default: check
  paths:
    description: Policies, schemas or folders to check, one to a line or separated by spaces.
    default: .
  args:
    description: More arguments for `xaclint check` or `xaclint enforce`, such as `--strict`.
    default: ""
  fail-on-gain:
    description: "`true` fails a pull request that lets some role do more than its base did. It needs `fetch-depth: 2`."
    default: "false"
  sarif-file:
    description: Where to write a SARIF report. Without it, none is written.
    default: ""
  working-directory:
    description: The folder to run in, from the workspace. The other inputs' paths start there.
    default: .
outputs:
  permitted:
    description: "`true` only if the mode is `enforce`, the author holds a role, and it permits the whole change."
    value: ${{ steps.check.outputs.permitted }}
  errors:
    description: The number of errors.
    value: ${{ steps.check.outputs.errors }}
  warnings:
    description: The number of warnings.
    value: ${{ steps.check.outputs.warnings }}
  bypassed:
    description: The number of denied operations that can be bypassed.
    value: ${{ steps.check.outputs.bypassed }}
  gained:
    description: "`true` if a pull request lets some role do more, and `false` if not. Empty when nothing was compared."
    value: ${{ steps.check.outputs.gained }}
  patch-file:
    description: A patch for `git apply` at the top of the repository that closes the leaks. Empty when there is none.
    value: ${{ steps.check.outputs.patch-file }}
runs:
  using: composite
  steps:
    - name: Install xaclint
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/hooks/action.sh" install
    - name: Check policies
      id: check
      shell: bash
      env:
        XACLINT_MODE: ${{ inputs.mode }}
        XACLINT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
        XACLINT_PATHS: ${{ inputs.paths }}
        XACLINT_ARGS: ${{ inputs.args }}
        XACLINT_FAIL_ON_GAIN: ${{ inputs.fail-on-gain }}
        XACLINT_SARIF_FILE: ${{ inputs.sarif-file }}
      run: bash "$GITHUB_ACTION_PATH/hooks/action.sh" check
