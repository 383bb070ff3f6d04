#include <Rcpp.h>

#include <csignal>

// Let a crash end this process at once. R's own handler would first delete the temporary folder,
// which a forked process shares with the user's session.
// [[Rcpp::export(rng = false)]]
void crash_quietly() {
  static_cast<void>(std::signal(SIGSEGV, SIG_DFL));
  static_cast<void>(std::signal(SIGILL, SIG_DFL));
#ifdef SIGBUS
  static_cast<void>(std::signal(SIGBUS, SIG_DFL));
#endif
}
