// Formats a RAM disk, mounts it, writes unknown bytes to a file and reads them back.
#include <string.h>

#include "lfs.h"

enum { BLOCK_SIZE = 256, BLOCKS = 32, CACHE_SIZE = 16, LENGTH = 100 };

int input(void);

static uint8_t disk[BLOCKS][BLOCK_SIZE];
static uint8_t read_cache[CACHE_SIZE], program_cache[CACHE_SIZE], file_cache[CACHE_SIZE];
static uint32_t lookahead[CACHE_SIZE / 4];

static int disk_read(const struct lfs_config *config, lfs_block_t block, lfs_off_t offset, void *to, lfs_size_t size) {
  memcpy(to, &disk[block][offset], size);
  return 0;
}

static int disk_program(const struct lfs_config *config, lfs_block_t block, lfs_off_t offset, const void *from,
                        lfs_size_t size) {
  memcpy(&disk[block][offset], from, size);
  return 0;
}

static int disk_erase(const struct lfs_config *config, lfs_block_t block) {
  memset(disk[block], 0xff, BLOCK_SIZE);
  return 0;
}

static int disk_sync(const struct lfs_config *config) { return 0; }

static const struct lfs_config config = {
    .read = disk_read,
    .prog = disk_program,
    .erase = disk_erase,
    .sync = disk_sync,
    .read_size = CACHE_SIZE,
    .prog_size = CACHE_SIZE,
    .block_size = BLOCK_SIZE,
    .block_count = BLOCKS,
    .block_cycles = 500,
    .cache_size = CACHE_SIZE,
    .lookahead_size = CACHE_SIZE,
    .read_buffer = read_cache,
    .prog_buffer = program_cache,
    .lookahead_buffer = lookahead,
};
static const struct lfs_file_config file_config = {.buffer = file_cache};
static lfs_t system;
static lfs_file_t file;

int main(void) {
  uint8_t written[LENGTH], read[LENGTH];
  for (int i = 0; i < LENGTH; i++) written[i] = input();
  if (lfs_format(&system, &config) || lfs_mount(&system, &config)) return 1;
  if (lfs_file_opencfg(&system, &file, "log", LFS_O_WRONLY | LFS_O_CREAT, &file_config)) return 2;
  if (lfs_file_write(&system, &file, written, LENGTH) != LENGTH || lfs_file_close(&system, &file)) return 3;
  if (lfs_file_opencfg(&system, &file, "log", LFS_O_RDONLY, &file_config)) return 4;
  if (lfs_file_read(&system, &file, read, LENGTH) != LENGTH || lfs_file_close(&system, &file)) return 5;
  return lfs_unmount(&system);
}
