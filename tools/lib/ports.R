# The core's checks on ARM and on Windows: cross-compiled, run under emulation, and compared with
# this machine's results. They run in the checkout's folder.

port_packages <- c("g++-aarch64-linux-gnu", "qemu-user", "g++-mingw-w64-x86-64-posix", "wine64")

# `kernels` is the instruction set that must be among those checked.
ports <- list(
  Linux = list(compiler = "g++", emulator = NULL, kernels = "avx2"),
  ARM = list(compiler = "aarch64-linux-gnu-g++", emulator = "qemu-aarch64", kernels = "neon"),
  Windows = list(
    compiler = "x86_64-w64-mingw32-g++-posix", emulator = "/usr/lib/wine/wine64", kernels = "avx2"
  )
)

# Of a result's largest value. A fit takes some tens of steps, each of which carries on the rounding
# of the last.
port_tolerance <- 1e-10

check_ports <- function() {
  if (!grepl("^x86_64.*linux", R.version$platform)) fail("this step needs x86-64 Linux.")
  check_unaligned_moves()
  results <- Map(function(platform, port) {
    run_core_check(platform, build_core_check(port))
  }, names(ports), ports)
  reference <- results$Linux$portable
  errors <- do.call(rbind, Map(function(platform, sets) {
    error <- vapply(sets, largest_difference, 0, reference)
    data.frame(platform, kernels = names(sets), values = nrow(reference), difference = error)
  }, names(results), results))
  print(errors, digits = 2L, row.names = FALSE)
  if (!isTRUE(all(errors$difference < port_tolerance))) fail("the platforms' results differ.")
}

#' A program's source file, and those that define what its headers declare
needed_sources <- function(files) {
  lines <- grep("^#include \"core/", unlist(lapply(files, readLines)), value = TRUE)
  stems <- file.path("src", gsub("^#include \"|[.]h\".*", "", lines))
  found <- union(files, Sys.glob(c(outer(unique(stems), c(".h", ".cpp", "_*.cpp"), paste0))))
  if (length(found) > length(files)) needed_sources(found) else files[endsWith(files, ".cpp")]
}

#' Compile the checks for one of the `ports`, with warnings as errors; gives the program's path
build_core_check <- function(port) {
  say("Compiling with ", port$compiler)
  folder <- new_folder()
  eigen <- paste0("-isystem", file.path(find.package("RcppEigen"), "include"))
  # gcc 12 sees a use after free in Eigen's resize(), at other places on each platform.
  flags <- c(
    "-std=gnu++17", "-O2", "-DNDEBUG", "-DEIGEN_DONT_PARALLELIZE", "-pthread", "-Wall", "-Wextra",
    "-Werror", "-Wno-use-after-free", "-Isrc", eigen
  )
  command <- c(if (on_path("ccache")) "ccache", port$compiler)
  compile <- function(...) {
    if (exit_status(command[1L], c(command[-1L], ...), tempfile()) != 0L) fail("see above.")
    TRUE
  }
  object <- function(source) file.path(folder, sub("cpp$", "o", basename(source)))
  sources <- needed_sources("tools/ports/check_core.cpp")
  in_parallel(sources, function(source) compile(flags, "-c", source, "-o", object(source)))
  program <- file.path(folder, "check_core.exe")
  # Linked statically, it needs no library of its platform here.
  compile(object(sources), "-static", "-pthread", "-o", program)
  program
}

#' Stop if the kernels for Windows hold a move that needs an aligned address
#'
#' Debian's MinGW is patched never to emit one, so running its build proves nothing about the
#' compiler that comes with R. This machine's gcc does emit them, and stands in for that.
check_unaligned_moves <- function() {
  object <- tempfile()
  flags <- c("-std=gnu++17", "-O2", "-D_WIN32", "-Isrc", "-c", "-o", object)
  if (exit_status("g++", c(flags, "src/core/linalg/kernels_avx2.cpp")) != 0L) fail("see above.")
  code <- system2("objdump", c("-d", shQuote(object)), stdout = TRUE)
  if (!any(grepl("vfmadd.*ymm", code))) fail("the Windows build has no AVX2 kernels.")
  aligned <- grep("vmov(ap[sd]|dqa|nt).*ymm", code, value = TRUE)
  if (length(aligned) > 0L) fail("the Windows kernels have an aligned move: ", aligned[1L])
}

#' Run the checks; gives a table of `name` and `value` for each instruction set
run_core_check <- function(platform, program) {
  force(program)
  say("Running the checks for ", platform)
  command <- c(ports[[platform]]$emulator, program, "results.txt")
  wine <- c(WINEPREFIX = file.path(dirname(program), "wine"), WINEDEBUG = "-all")
  # Wine's server outlives the program by some seconds, and writes to the folder until it ends.
  if (platform == "Windows") on.exit(exit_status("/usr/lib/wine/wineserver64", "-w", env = wine))
  if (exit_status(command[1L], command[-1L], tempfile(), wine, dirname(program)) != 0L) {
    fail("the checks failed for ", platform, ".")
  }
  path <- file.path(dirname(program), "results.txt")
  table <- utils::read.table(path, col.names = c("kernels", "name", "value"))
  wanted <- ports[[platform]]$kernels
  if (!wanted %in% table$kernels) fail("the ", wanted, " kernels did not run for ", platform, ".")
  split(table[c("name", "value")], table$kernels)
}

#' The largest difference of two runs, as a share of the largest value of the same name
largest_difference <- function(run, reference) {
  if (!identical(run$name, reference$name)) {
    return(Inf)
  }
  largest <- function(values) tapply(abs(values), run$name, max)
  max(largest(run$value - reference$value) / largest(reference$value))
}
