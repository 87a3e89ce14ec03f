// A process that stands between us and another program, to end all that the program started.
//
// A signal handler could not do this: it does not run on SIGKILL, and it does not learn of
// processes that have left their parent. The keeper adopts those, and notices our end, whatever
// its cause, because a socket closes.
#pragma once

namespace rfde::detail {

/// To be called between fork and exec. It forks again and returns in the child only. The parent
/// waits until the child ends or `lifeline` closes, kills every descendant, writes the child's wait
/// status to the lifeline as an int, and exits.
void become_kept(int lifeline);

}  // namespace rfde::detail
