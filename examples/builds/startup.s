@ The vector table, start-up code and one driver function for a Cortex-M4.
        .syntax unified
        .thumb

        .section .vectors, "a"
        .word   stack_top
        .word   reset

        .text
        .global reset
        .thumb_func
reset:
        ldr     r0, =bss_start
        ldr     r1, =bss_end
        movs    r2, #0
1:      cmp     r0, r1
        bhs     2f
        strb    r2, [r0], #1
        b       1b
2:      bl      main
        b       .

        .global read_sensor
        .thumb_func
read_sensor:
        ldr     r0, =0x4001204c
        ldrb    r0, [r0]
        bx      lr
