// Compiles and runs an unknown script, with the standard libraries.
#include "lauxlib.h"
#include "lualib.h"

int input(void);

static char script[256];

int main(void) {
  for (unsigned i = 0; i < sizeof script; i++) script[i] = input();
  lua_State *state = luaL_newstate();
  if (!state) return 1;
  luaL_openlibs(state);
  int status = luaL_loadbuffer(state, script, sizeof script, "script") || lua_pcall(state, 0, 0, 0);
  lua_close(state);
  return status;
}
