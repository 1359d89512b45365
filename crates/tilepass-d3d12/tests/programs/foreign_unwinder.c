/* Stands for a library that exports functions of its own unwinder, as DirectML does. They cannot read libgcc's frames. */
#include <stdlib.h>

void _Unwind_Find_FDE(void) { abort(); }
void _Unwind_GetCFA(void) { abort(); }
void _Unwind_GetIP(void) { abort(); }
void _Unwind_GetIPInfo(void) { abort(); }
