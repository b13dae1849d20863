#pragma once
#include <stdbool.h>
#include <stdint.h>

void uart_start(void);
bool uart_set_speed(uint8_t choice);
bool uart_receive(uint8_t *byte);
void uart_send(uint8_t byte);
void uart_handler(void);
