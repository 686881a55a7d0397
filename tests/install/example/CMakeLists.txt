cmake_minimum_required(VERSION 3.18)
project(Example LANGUAGES C)

if(FREEBOUND_URL)
  include(FetchContent)
  FetchContent_Declare(freebound GIT_REPOSITORY ${FREEBOUND_URL} GIT_TAG main)
  FetchContent_MakeAvailable(freebound)
else()
  find_package(Freebound 1.0 REQUIRED)
endif()

add_executable(ring ring.c)
target_link_libraries(ring PRIVATE Freebound::freebound)
