/* QEMU's mps2-an386. Take your own chip's addresses and sizes from its data sheet. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 256K
  RAM   : ORIGIN = 0x20000000, LENGTH = 64K
}
