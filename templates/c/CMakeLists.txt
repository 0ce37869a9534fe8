cmake_minimum_required(VERSION 3.16)
project(motor C)

# `cargo lola export c specs/sensors.lola --out monitor` wrote this folder. It gives the target `sensors`.
add_subdirectory(monitor)

add_executable(motor src/main.c src/simulation.c)
set_target_properties(motor PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_compile_options(motor PRIVATE -Wall -Wextra -pedantic)
target_include_directories(motor PRIVATE src)
target_link_libraries(motor PRIVATE sensors)

if(CMAKE_CROSSCOMPILING)
  set(linker_script "${CMAKE_CURRENT_SOURCE_DIR}/cortex-m4/link.ld")
  target_sources(motor PRIVATE cortex-m4/board.c)
  # With --gc-sections, the functions of the library that you do not call take no flash.
  target_link_options(motor PRIVATE -T "${linker_script}" -nostartfiles --specs=nano.specs -Wl,--gc-sections,-z,noexecstack)
  set_target_properties(motor PROPERTIES LINK_DEPENDS "${linker_script}")
  # With -icount the board's clock goes by its instructions, so each run has the same times.
  add_custom_target(run VERBATIM USES_TERMINAL DEPENDS motor
    COMMAND qemu-system-arm -machine mps2-an386 -nographic -icount shift=5,sleep=off
            -semihosting-config enable=on,target=native -kernel $<TARGET_FILE:motor>)
else()
  target_sources(motor PRIVATE src/pc.c)
  add_custom_target(run USES_TERMINAL COMMAND motor)
endif()
