test_that("the quick way through an array of structures gives what the plain way gives", {
  paths <- c(
    write_mat(list(EEG = list(event = data.frame(a = c(1.5, -2, NaN), b = c("x", "", "x"))))),
    python_files("eeglab.set"),
    real_file("formats", "eeguana", "bv_export_bv_txt_bin_multi_epoched.set")
  )
  for (path in paths) {
    file <- open_mat(path)
    set <- mat_field(file, "EEG") %||% file
    for (name in intersect(c("event", "chanlocs", "epoch"), set$fields)) {
      node <- mat_field(set, name)
      expect_false(is.null(node$scalars))
      expect_identical(mat_columns(node), mat_columns(node[names(node) != "scalars"]))
    }
  }
})
