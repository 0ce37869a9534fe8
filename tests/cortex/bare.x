/* Links what src/bin/bare.rs keeps, and what that can reach. Every panic ends in the handler. */
SECTIONS
{
  .panic : { *(.text.*rust_begin_unwind*) }
  .text : { *(.text .text.*) }
  .rodata : { *(.rodata .rodata.* .srodata .srodata.*) }
  .data : { *(.data .data.* .sdata .sdata.*) }
  /DISCARD/ : { *(.ARM.exidx .ARM.exidx.* .ARM.extab.* .eh_frame) }
}
ASSERT(SIZEOF(.panic) == 0, "a panic path is linked");
ASSERT(SIZEOF(.text) > 0, "nothing is linked, so nothing is checked");
