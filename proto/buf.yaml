version: v2
lint:
  use:
    - STANDARD
breaking:
  use:
    - FILE
  except:
    # Format 1 has no `go_package`, so no Go client was generated from it.
    - FILE_SAME_GO_PACKAGE
