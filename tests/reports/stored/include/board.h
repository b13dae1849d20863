int any(void);
void put(int index);
int hal_read(int index);
#define PORT (*(volatile unsigned *)0x40000000)
