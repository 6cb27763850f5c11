file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(bonebake_core STATIC ${sources})
target_include_directories(bonebake_core PUBLIC .)
target_link_libraries(bonebake_core
  PUBLIC glm::glm Threads::Threads
  PRIVATE Eigen3::Eigen Imath::Imath OpenEXR::OpenEXR PNG::PNG pugixml::pugixml
          $<TARGET_NAME_IF_EXISTS:FastFloat::fast_float>)
